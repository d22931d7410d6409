"""Turns what a member says of an off-screen deal into a trade's terms, or says what is wrong."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.utils.translation import gettext as _

from matching.models import Side, Trade
from matching.parameters import REGISTRATION_MINUTES, tenor_calendar
from matching.products import PRODUCTS
from matching.selectors.market import reference_price
from matching.services.clients import Identity, kind_of
from setfx.core.money import is_half_or_twice
from setfx.core.numbers import exact_amount
from setfx.core.periods import date_of, time_of
from setfx.core.refusals import BadInput
from setfx.fx.business_days import LAST_YEAR, Calendar
from setfx.fx.tenors import standard_tenor, tenor_date
from setfx.members.models import Member
from setfx.members.selectors import member_by_code
from setfx.schedule.models import Day

OLDEST = timedelta(days=30)
NEXT_DAY_TENORS = {"T+1": 1, "T+2": 2, "T+3": 3}


@dataclass(frozen=True)
class Deal:
    """`side` is the registrant's. Of a swap, `side`, `price` and `maturity` are the far leg's."""

    product: str
    side: str
    amount: int
    price: Decimal
    counterparty: str = ""
    client: Identity | None = None
    maturity: date | None = None
    tenor: str = ""
    points: Decimal | None = None
    near_date: date | None = None
    near_price: Decimal | None = None
    executed_at: datetime | None = None
    reference: str = ""


def as_trade(deal: Deal, member: Member, day: Day, now: datetime) -> Trade:
    """Check a deal, and return it as a trade that is not yet saved."""
    executed_at = deal.executed_at or now
    if not now - OLDEST <= executed_at <= now:
        problem = _("The execution must be in the last 30 days, and not after %(now)s.")
        raise BadInput("bad_time", problem, field="executed_at", now=time_of(now))
    check_figures(deal, now)
    other = member_by_code(deal.counterparty, BadInput) if deal.counterparty else None
    if bool(deal.client) == bool(other) or other == member:
        raise BadInput(
            "bad_counterparty", _("Name either another member or a client."), field="counterparty"
        )
    buyer, seller = (member, other) if deal.side == Side.BUY else (other, member)
    trade = Trade(
        day=day,
        executed_at=executed_at,
        product=deal.product,
        origin=Trade.Origin.REGISTERED,
        buyer=buyer,
        seller=seller,
        price=deal.price,
        amount=deal.amount,
        registrant=member,
        reference=deal.reference,
        late=now - executed_at > timedelta(minutes=day.value(REGISTRATION_MINUTES)),
    )
    if deal.client:
        client = deal.client.checked()
        trade.client_name, trade.client_nit, trade.client_other_id = (
            client.name,
            client.nit,
            client.other_id,
        )
        trade.client_kind = kind_of(client, member)
    set_settlement(trade, deal)
    return trade


def check_figures(deal: Deal, now: datetime) -> None:
    """Refuse a deal's amount and prices unless they make sense for its product."""
    for field in ("amount", "price", "near_price"):
        if (value := getattr(deal, field)) is not None and value <= 0:
            raise BadInput(f"bad_{field}", _("It must be above zero."), field=field)
    exact_amount(deal.amount, field="amount")
    _refuse_stray_terms(deal)
    for field in ("price", "near_price"):
        refuse_slip(getattr(deal, field), field, now)


def set_settlement(trade: Trade, deal: Deal, value_date: date | None = None) -> None:
    """Give an unsaved trade its dates and points. A `value_date` that is given is kept as it is."""
    calendar = tenor_calendar(trade.day)
    trade.value_date = value_date or _value_date(deal, date_of(trade.executed_at), calendar)
    if trade.rules.has_points:
        _set_forward_terms(trade, deal, calendar)


def describes(deal: Deal, trade: Trade) -> bool:
    """Say whether a registered trade has every term that a deal gives."""
    member = trade.registrant or trade.members[0]
    try:
        value_date = _value_date(deal, date_of(trade.executed_at), tenor_calendar(trade.day))
    except BadInput:
        return False
    kind = trade.client_kind if deal.client and deal.client.kind else ""
    client = Identity(trade.client_name, trade.client_nit, trade.client_other_id, kind)
    if_given = ("product", "amount", "price", "points", "near_date", "near_price", "executed_at")
    return (
        all(getattr(deal, term) in {None, getattr(trade, term)} for term in if_given)
        and (deal.side, value_date) == (trade.side_of(member), trade.value_date)
        and deal.counterparty.upper() == str(trade.counterparty_of(member) or "")
        and (deal.client is None or deal.client.checked() == client)
    )


def _refuse_stray_terms(deal: Deal) -> None:
    rules = PRODUCTS[deal.product]
    stray = [] if rules.has_near_leg else ["near_date", "near_price"]
    for field in stray + ([] if rules.has_points else ["points"]):
        if getattr(deal, field) is not None:
            raise BadInput("stray_term", _("This product has no such term."), field=field)


def refuse_slip(price: Decimal | None, field: str, now: datetime) -> None:
    """Refuse a price with a misplaced digit.

    A misplaced digit would corrupt the TRM. A price merely off the market is a real deal.
    """
    if price and (reference := reference_price(now)) and is_half_or_twice(price, reference):
        problem = _(
            "%(price)s is under half or over twice the reference price, %(reference)s. "
            "Check its digits and its decimal mark."
        )
        raise BadInput(f"bad_{field}", problem, field=field, price=price, reference=reference)


def require_known_year(maturity: date) -> None:
    if maturity.year > LAST_YEAR:
        problem = _("The calendar ends in %(year)s. Check the maturity's year.")
        raise BadInput("bad_maturity", problem, field="maturity", year=str(LAST_YEAR))


def _value_date(deal: Deal, start: date, calendar: Calendar) -> date:
    def refusal(problem: str) -> BadInput:
        return BadInput("bad_maturity", problem, field="maturity")

    if deal.product == Trade.Product.SPOT:
        if deal.tenor or deal.maturity not in {None, start} or not calendar.opening(start).spot:
            raise refusal(_("Spot settles on the day of its execution, which must be a Spot day."))
        return start
    given = {deal.maturity} if deal.maturity else set()
    if deal.product == Trade.Product.NEXT_DAY:
        allowed = {name: calendar.add_spot_days(start, n) for name, n in NEXT_DAY_TENORS.items()}
        given |= {allowed.get(deal.tenor, start)} if deal.tenor else set()
        if len(given) != 1 or not given <= set(allowed.values()):
            raise refusal(_("Next Day settles 1, 2 or 3 Spot days later. Give T+1, T+2 or T+3."))
        return given.pop()
    if deal.tenor and deal.tenor not in NEXT_DAY_TENORS:
        given.add(tenor_date(deal.tenor, start, calendar))
    if len(given) != 1 or deal.tenor in NEXT_DAY_TENORS:
        raise refusal(
            _("Give a standard tenor or a maturity date. If you give both, they must agree.")
        )
    if (maturity := given.pop()) <= start:
        raise refusal(_("It must mature after its execution."))
    require_known_year(maturity)
    return maturity


def _set_forward_terms(trade: Trade, deal: Deal, calendar: Calendar) -> None:
    start = date_of(trade.executed_at)
    trade.tenor, trade.points = standard_tenor(start, trade.value_date, calendar) or "", deal.points
    if deal.points is not None and abs(deal.points) * 2 >= deal.price:
        problem = _("The price is the outright rate, and the points only its difference from spot.")
        raise BadInput("bad_points", problem, field="points")
    if not trade.rules.has_near_leg:
        # Working them out from the reference price would put a guess into the curve.
        if deal.counterparty and deal.points is None and trade.origin != Trade.Origin.IMPORTED:
            problem = _("Give the forward points: between members, they may feed the curve.")
            raise BadInput("points_required", problem, field="points")
        return
    near = {deal.near_price, None if deal.points is None else deal.price - deal.points} - {None}
    near_price = (
        near.pop() if len(near) == 1 else None if near else reference_price(trade.executed_at)
    )
    if near_price is None:
        problem = _("Give the near leg's price or the points. If you give both, they must agree.")
        raise BadInput("bad_near_price", problem, field="near_price")
    trade.near_price, trade.points = near_price, deal.price - near_price
    trade.near_date = deal.near_date or calendar.roll(start)
    if not start <= trade.near_date < trade.value_date:
        problem = _("The near leg settles from the execution on, and before the far leg.")
        raise BadInput("bad_near_date", problem, field="near_date")
