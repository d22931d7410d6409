"""Live forwards, valued against the last published curve. It is indicative, and undiscounted."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from dateutil.relativedelta import relativedelta
from django.db.models import Q

from curves.method.figures import interpolate
from curves.models import Publication
from curves.selectors.published import curve_rows
from matching.models import Trade
from reports.settlement.payments import counterparty_name, near_legs, of_member
from setfx.core.periods import date_of
from setfx.members.models import Member

_RUNGS = {
    "≤ 1W": relativedelta(weeks=1),
    "≤ 1M": relativedelta(months=1),
    "≤ 3M": relativedelta(months=3),
    "≤ 6M": relativedelta(months=6),
    "≤ 12M": relativedelta(months=12),
}
RUNGS = (*_RUNGS, "> 12M")


class Position(NamedTuple):
    """One leg of a live trade, as one of its members sees it."""

    trade: Trade
    member: Member
    counterparty: str
    maturity: date
    rung: str
    amount: int
    """Positive if the member buys dollars."""
    price: Decimal
    forward: Decimal | None
    """The curve's rate for that date, if it reaches so far."""

    @property
    def value(self) -> Decimal | None:
        return None if self.forward is None else (self.forward - self.price) * self.amount + 0


@dataclass
class Total:
    name: str
    bought: int = 0
    sold: int = 0
    value: Decimal = Decimal("0.00")
    unvalued: int = 0
    """How many dollars lie beyond the curve, and are not in the value."""
    ladder: dict[str, int] = field(default_factory=dict)
    """The net amount on each rung."""

    @property
    def net(self) -> int:
        return self.bought - self.sold


def forward_rates(curve: Publication | None) -> Callable[[date], Decimal | None]:
    """Give the curve's rate for any date: its spot leg, plus points on a straight line by days."""
    if curve is None or (spot := curve.spot) is None:
        return lambda on: None
    rows = curve_rows(curve)
    priced = {0: Decimal(0)} | {row.days: row.points for row in rows if row.points is not None}

    def rate(on: date) -> Decimal | None:
        days = (on - curve.day_id).days
        points = priced[days] if days in priced else interpolate(priced, days)
        return None if points is None else spot + points

    return cache(rate)


def positions(now: datetime, curve: Publication | None, member: Member | None) -> list[Position]:
    """List one member's, or everyone's. A swap's near leg counts until it has settled."""
    today, which = date_of(now), of_member(member) if member else Q()
    legs = [
        (t, t.value_date, t.amount, t.price) for t in Trade.objects.outstanding(now).filter(which)
    ]
    to_come = near_legs(Trade.objects.filter(which, near_date__gt=today))
    legs += [(due.trade, due.date, due.dollars, due.rate) for due in to_come if due.rate]
    ends, rate = {name: today + span for name, span in _RUNGS.items()}, forward_rates(curve)
    members, found = Member.objects.in_bulk(), []
    for trade, on, amount, price in sorted(legs, key=lambda leg: (leg[1], leg[0].pk)):
        trade.buyer, trade.seller = members.get(trade.buyer_id), members.get(trade.seller_id)
        rung = next((name for name, end in ends.items() if on <= end), RUNGS[-1])
        for party in [member] if member else trade.members:
            own, other = (
                amount if party == trade.buyer else -amount,
                counterparty_name(trade, party),
            )
            found.append(Position(trade, party, other, on, rung, own, price, rate(on)))
    return found


def totals(found: Iterable[Position], name_of: Callable[[Position], str]) -> list[Total]:
    named: dict[str, Total] = {}
    for position in found:
        total = named.setdefault(name := name_of(position), Total(name))
        total.bought += max(0, position.amount)
        total.sold += max(0, -position.amount)
        total.ladder[position.rung] = total.ladder.get(position.rung, 0) + position.amount
        if (value := position.value) is None:
            total.unvalued += abs(position.amount)
        else:
            total.value += value
    return list(named.values())
