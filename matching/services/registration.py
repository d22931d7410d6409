"""Registers trades made off screen. One between members binds once the other confirms it."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from stdnum.co import nit as nits

from limits.models import Cut
from matching.models import Side, Trade, TradeEvent
from matching.parameters import REGISTRATION_MINUTES
from matching.selectors.business import trades_seen_by
from matching.services.trades import make_firm, warn_of_forwards
from setfx.audit import services as audit
from setfx.core import clock, errors, locks
from setfx.core.business_days import LAST_YEAR
from setfx.core.periods import date_of, time_of
from setfx.core.refusals import BadInput, Refusal
from setfx.core.roles import Role, Roles
from setfx.core.tenors import standard_tenor, tenor_date
from setfx.core.validation import as_bad_input, require_reason
from setfx.core.words import Message
from setfx.members.access import own_member, require_module, require_role
from setfx.members.models import Member, User, validate_nit
from setfx.notices.services import notify, people
from setfx.schedule import days
from setfx.schedule.models import Day
from setfx.schedule.parameters import REGISTRATION_HOURS

REGISTRARS: Roles = (Role.TRADER, Role.BACKOFFICE)
OLDEST = timedelta(days=30)


@dataclass(frozen=True)
class Client:
    name: str
    nit: str = ""
    other_id: str = ""


@dataclass(frozen=True)
class Deal:
    """A trade as its registrant states it: `side` is the registrant's."""

    product: str
    side: str
    amount: int
    price: Decimal
    counterparty: Member | None = None
    client: Client | None = None
    maturity: date | None = None
    tenor: str = ""
    points: Decimal | None = None
    executed_at: datetime | None = None
    reference: str = ""


@transaction.atomic
def register_trade(*, deal: Deal, actor: User) -> tuple[Trade, bool]:
    """The trade, and whether it is new: a `reference` that was seen before names its old trade."""
    require_role(actor, *REGISTRARS)
    locks.hold(locks.Lock.CREDIT)
    own = trades_seen_by(actor).filter(registrant=actor.member)
    if deal.reference and (known := own.filter(reference=deal.reference).first()):
        return known, False
    now = clock.now()
    trade = _as_trade(deal, own_member(actor), _registration_day(now), now)
    _require_allowed(trade, actor)
    trade.save()
    if deal.counterparty:
        TradeEvent.objects.create(trade=trade, kind=TradeEvent.Kind.REGISTERED, at=now, actor=actor)
        text = gettext_noop("%(member)s registered trade %(code)s with you. Confirm or decline it.")
        _tell(deal.counterparty, text, trade, actor)
    else:
        make_firm([trade], actor=actor, at=now)
    audit.record(
        "trade.registered", actor=actor, subject=trade, amount=trade.amount, late=trade.late
    )
    return own.get(pk=trade.pk), True


@transaction.atomic
def confirm_trade(*, trade: Trade, actor: User) -> Trade:
    trade = _unconfirmed(trade, actor)
    if trade.registrant == actor.member:
        raise Refusal("own_registration", _("It is the other member who has to confirm it."))
    now = clock.now()
    _registration_day(now)
    _require_allowed(trade, actor)
    make_firm([trade], actor=actor, at=now)
    audit.record("trade.confirmed", actor=actor, subject=trade)
    warn_of_forwards([trade], trade.day)
    return trades_seen_by(actor).get(pk=trade.pk)


@transaction.atomic
def decline_trade(*, trade: Trade, actor: User, reason: str) -> Trade:
    """Either member can, until it is confirmed."""
    trade = _unconfirmed(trade, actor)
    require_reason(reason)
    TradeEvent.objects.create(
        trade=trade, kind=TradeEvent.Kind.DECLINED, at=clock.now(), actor=actor, reason=reason
    )
    audit.record("trade.declined", actor=actor, subject=trade, reason=reason)
    if other := trade.counterparty_of(own_member(actor)):
        _tell(other, gettext_noop("%(member)s declined trade %(code)s."), trade, actor)
    return trades_seen_by(actor).get(pk=trade.pk)


def _unconfirmed(trade: Trade, actor: User) -> Trade:
    require_role(actor, *REGISTRARS)
    locks.hold(locks.Lock.CREDIT)
    found = trades_seen_by(actor).filter(pk=trade.pk).first()
    if found is None:
        raise errors.nothing_here()
    if found.state != Trade.State.UNCONFIRMED:
        problem = _("The trade is not waiting for confirmation. Its state is: %(state)s.")
        raise Refusal("not_unconfirmed", problem, state=Trade.State(found.state).label)
    return found


def _tell(member: Member, text: str, trade: Trade, actor: User) -> None:
    message = Message(text, member=actor.member, code=trade.code)
    topic, url = f"{trade.code} {trade.events.count()}", reverse("trade", args=[trade.code])
    notify(people(member, *REGISTRARS), message, topic=topic, url=url)


def _registration_day(now: datetime) -> Day:
    day = days.current_day(now)
    hours = day.value(REGISTRATION_HOURS)
    if not day.next_day or now not in hours.on(day.date):
        problem = _("Trades are registered on business days, from %(start)s to %(end)s.")
        raise Refusal("registration_closed", problem, start=hours.start, end=hours.end)
    return day


def _require_allowed(trade: Trade, actor: User) -> None:
    own = require_module(own_member(actor), trade.module)
    other = trade.counterparty_of(own)
    if other is None:
        return
    if trade.module not in Member.objects.get(pk=other.pk).usable_modules:
        problem = _("%(member)s can't deal in this product at present.")
        raise Refusal("counterparty_unavailable", problem, field="counterparty", member=other)
    cuts = Cut.objects.filter(member__in=trade.members, counterparty__in=trade.members)
    if cuts.filter(date=date_of(trade.executed_at), at__lte=trade.executed_at).exists():
        problem = _(
            "The pair was cut before this deal. Only a deal made earlier can be registered."
        )
        raise Refusal("pair_cut", problem, field="counterparty")


def _as_trade(deal: Deal, member: Member, day: Day, now: datetime) -> Trade:
    executed_at = deal.executed_at or now
    if not now - OLDEST <= executed_at <= now:
        problem = _("The execution must be in the last 30 days, and not after %(now)s.")
        raise BadInput("bad_time", problem, field="executed_at", now=time_of(now))
    for field in ("amount", "price"):
        if getattr(deal, field) <= 0:
            raise BadInput(f"bad_{field}", _("It must be above zero."), field=field)
    buyer, seller = (member, deal.counterparty)[:: 1 if deal.side == Side.BUY else -1]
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
    _set_other_party(trade, deal, member)
    _set_forward_terms(trade, deal)
    return trade


def _set_other_party(trade: Trade, deal: Deal, member: Member) -> None:
    client = deal.client
    if bool(client) == bool(deal.counterparty) or deal.counterparty == member:
        problem = _("Name either another member or a client.")
        raise BadInput("bad_counterparty", problem, field="counterparty")
    if client is None:
        return
    if not client.name.strip() or bool(client.nit) == bool(client.other_id):
        raise BadInput("bad_client", _("Give the client's name, and either its NIT or another id."))
    if client.nit:
        with as_bad_input("client_nit"):
            validate_nit(client.nit)
    trade.client_name, trade.client_other_id = client.name, client.other_id
    trade.client_nit = nits.compact(client.nit)


def _set_forward_terms(trade: Trade, deal: Deal) -> None:
    start, calendar = date_of(trade.executed_at), days.calendar()
    dates = {deal.maturity, tenor_date(deal.tenor, start, calendar) if deal.tenor else None} - {
        None
    }
    maturity = dates.pop() if len(dates) == 1 else None
    if maturity is None:
        problem = _("Give a standard tenor or a maturity date. If you give both, they must agree.")
        raise BadInput("bad_maturity", problem, field="maturity")
    if maturity <= start or maturity.year > LAST_YEAR:
        raise BadInput("bad_maturity", _("It must mature after its execution."), field="maturity")
    # Working them out from the reference price would put a guess into the curve.
    if deal.counterparty and deal.points is None:
        problem = _("Give the forward points: between members, they may feed the curve.")
        raise BadInput("points_required", problem, field="points")
    if deal.points is not None and abs(deal.points) * 2 >= deal.price:
        problem = _("The price is the outright rate, and the points only its difference from spot.")
        raise BadInput("bad_points", problem, field="points")
    trade.value_date, trade.points = maturity, deal.points
    trade.tenor = standard_tenor(start, maturity, calendar) or ""
