"""What falls due on each day, from trades of any date. It is worked out, and never stored."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q, TextChoices
from django.utils.translation import gettext_lazy as _

from matching.models import Termination, Trade
from matching.models.trades import OFF_THE_SPOT_BOOK, TradeQuerySet, happened, struck_out
from matching.products import PRODUCTS
from matching.selectors.fractions import struck_parts
from reports.settlement.rates import fixing_date, latest_rows, ndf_pays, standing_ndfs
from setfx.core.periods import date_of, moment
from setfx.fx.business_days import ONE_DAY, Calendar
from setfx.fx.nits import written
from setfx.members.models import Member
from setfx.schedule import days

CLEARING = "clearing"
"""The counterparty of all that is cleared."""
_DELIVERED = [name for name, rules in PRODUCTS.items() if rules.delivers]
_ZERO = Decimal("0.00")


class Cause(TextChoices):
    DELIVERY = "delivery", _("Delivery")
    NEAR_LEG = "near_leg", _("Near leg")
    FAR_LEG = "far_leg", _("Far leg")
    FIXING = "fixing", _("Fixing")
    TERMINATION = "termination", _("Early termination")


_Date = date
"""For the classes below, in which a field of that name hides the type."""


class Due(NamedTuple):
    """What a trade gives its buyer on one day. Its seller gets the opposite."""

    trade: Trade
    date: date
    cause: Cause
    dollars: int
    pesos: Decimal | None
    """Unknown while an NDF waits for its fixing."""
    rate: Decimal | None
    """The price, the fixing or the termination's price."""
    pesos_before: Decimal | None = None
    """What an earlier fixing gave."""
    carried_from: _Date | None = None
    """Its own date, on which nothing ran, if this lists it again on the next business day."""


@dataclass(frozen=True)
class Payment:
    """One currency of a `Due`, as one of its parties sees it. What it receives is positive."""

    due: Due
    counterparty: str
    currency: str
    amount: Decimal | None
    restated_from: Decimal | None = None


@dataclass
class Sum:
    """All that a member settles with one counterparty on one day."""

    date: date
    counterparty: str
    received: dict[str, Decimal] = field(default_factory=lambda: defaultdict(lambda: _ZERO))
    paid: dict[str, Decimal] = field(default_factory=lambda: defaultdict(lambda: _ZERO))
    codes: set[str] = field(default_factory=set)
    unfixed: int = 0
    is_restated: bool = False
    carried_from: _Date | None = None

    def net(self, currency: str) -> Decimal:
        return self.received[currency] - self.paid[currency]


def falling_due(
    since: date,
    until: date,
    which: Q,
    *,
    with_carried: bool = False,
    calendar: Calendar | None = None,
) -> list[Due]:
    """Find what the trades that match `which` pay on these dates, both included.

    A delivery keeps its date even if nothing runs then. `with_carried` also lists it on the next
    business day. `calendar` is another than the venue's present one.
    """
    calendar = calendar or days.calendar()
    last_open = calendar.business_day_after(since, -ONE_DAY)
    first = last_open + ONE_DAY if with_carried else since
    delivered = [
        *_deliveries(first, until, which),
        *near_legs(Trade.objects.filter(which, near_date__range=(first, until))),
    ]
    found = [
        *(due for due in delivered if due.date >= since),
        *(_carried(delivered, until, calendar) if with_carried else ()),
        *_fixings(last_open, until, which, calendar),
        *_terminations(last_open, until, which, calendar),
    ]
    members = Member.objects.in_bulk()
    for trade in (due.trade for due in found):  # a join would build two members for each trade
        trade.buyer, trade.seller = members.get(trade.buyer_id), members.get(trade.seller_id)
    return sorted(found, key=lambda due: (due.date, due.trade.pk))


def of_member(member: Member) -> Q:
    return Q(buyer=member) | Q(seller=member)


def payments_of(
    member: Member, since: date, until: date, *, with_carried: bool = False
) -> list[Payment]:
    dues = falling_due(since, until, of_member(member), with_carried=with_carried)
    return [payment for due in dues for payment in as_seen_by(member, due)]


def as_seen_by(member: Member, due: Due) -> Iterator[Payment]:
    trade = due.trade
    other = CLEARING if trade.cleared else counterparty_name(trade, member)

    def own(amount: Decimal | int | None) -> Decimal | None:
        if amount is None:
            return None
        return _ZERO + amount if trade.buyer_id == member.pk else _ZERO - amount

    if due.dollars:
        yield Payment(due, other, "USD", own(due.dollars))
    yield Payment(due, other, "COP", own(due.pesos), own(due.pesos_before))


def counterparty_name(trade: Trade, member: Member) -> str:
    client = f"{trade.client_name} ({written(trade.client_nit) or trade.client_other_id})"
    return str(trade.counterparty_of(member) or client)


def sums_of(payments: Iterable[Payment]) -> list[Sum]:
    """Add up by date and counterparty. Clearing settles net, and the rest gross.

    What is carried over stands apart, since it is also listed on its own date.
    """
    sums: dict[tuple[date, date, bool, str], Sum] = {}
    for payment in payments:
        on, other, amount = payment.due.date, payment.counterparty, payment.amount
        carried_from = payment.due.carried_from
        key = on, carried_from or on, other != CLEARING, other
        total = sums.setdefault(key, Sum(on, other, carried_from=carried_from))
        total.codes.add(payment.due.trade.code)
        total.is_restated |= payment.restated_from is not None
        if amount is None:
            total.unfixed += 1
        else:
            (total.received if amount > 0 else total.paid)[payment.currency] += abs(amount)
    for total in (total for total in sums.values() if total.counterparty == CLEARING):
        for currency in ("USD", "COP"):
            net = total.net(currency)
            total.received[currency], total.paid[currency] = max(_ZERO, net), max(_ZERO, -net)
    return [sums[key] for key in sorted(sums)]


def near_legs(swaps: TradeQuerySet) -> Iterator[Due]:
    """Find the near legs of these swaps.

    Each is due once, under its original's code. Only what was a mistake comes off it.
    """
    made = swaps.originals().filter(happened(kind="made"), ~struck_out())
    struck = struck_parts(made)
    for swap in made:
        amount = swap.amount - sum(part.amount for part in struck.get(swap.pk, ()))
        if amount and swap.near_date and (price := swap.near_price):
            yield Due(swap, swap.near_date, Cause.NEAR_LEG, -amount, price * amount, price)


def _deliveries(since: date, until: date, which: Q) -> Iterator[Due]:
    standing = Trade.objects.standing().with_state().filter(which, product__in=_DELIVERED)
    on_screen = Q(book="spot", day__date__range=(since, until))
    for due_then in (on_screen, OFF_THE_SPOT_BOOK & Q(value_date__range=(since, until))):
        for trade in standing.filter(due_then):
            cause = Cause.FAR_LEG if trade.rules.has_near_leg else Cause.DELIVERY
            pesos = -trade.price * trade.amount
            yield Due(trade, trade.value_date, cause, trade.amount, pesos, trade.price)


def _carried(delivered: list[Due], until: date, calendar: Calendar) -> Iterator[Due]:
    for due in (due for due in delivered if not calendar.is_business_day(due.date)):
        if (next_open := calendar.business_day_after(due.date)) <= until:
            yield due._replace(date=next_open, carried_from=due.date)


def _fixings(earliest: date, until: date, which: Q, calendar: Calendar) -> Iterator[Due]:
    """Find the fixings of the NDFs that mature from `earliest` on, and pay by `until`."""
    ndfs = list(standing_ndfs().filter(which, value_date__gte=earliest, value_date__lt=until))
    fixings = latest_rows(fixing_date(ndf.value_date) for ndf in ndfs)
    for ndf in ndfs:
        fixing = fixings.get(fixing_date(ndf.value_date))
        rate, before = (fixing.rate, fixing.before) if fixing else (None, None)
        pesos, earlier = (each and ndf_pays(ndf, each) for each in (rate, before))
        if (pays_on := calendar.business_day_after(ndf.value_date)) <= until:
            yield Due(ndf, pays_on, Cause.FIXING, 0, pesos, rate, earlier)


def _terminations(earliest: date, until: date, which: Q, calendar: Calendar) -> Iterator[Due]:
    """Find the terminations that were made from `earliest` on, and pay by `until`."""
    made = moment(earliest, time.min), moment(until, time.min)
    ended = Termination.objects.filter(pays_on__gt=earliest, at__range=made)  # the first is indexed
    for each in ended.filter(trade__in=Trade.objects.filter(which)).select_related("trade"):
        if (pays_on := calendar.business_day_after(date_of(each.at))) <= until:
            yield Due(each.trade, pays_on, Cause.TERMINATION, 0, each.owed_to_buyer, each.price)
