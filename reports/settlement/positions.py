"""Live forwards, valued against the last published curve. It is indicative, and undiscounted."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from operator import itemgetter
from typing import Any, NamedTuple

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
        return _value(self.amount, self.price, self.forward)


class Holding(NamedTuple):
    """What a member has bought, or sold, on one rung. What has no value is held apart."""

    member: Member
    rung: str
    amount: int
    value: Decimal | None


def _value(amount: int, price: Decimal, forward: Decimal | None) -> Decimal | None:
    return None if forward is None else (forward - price) * amount + 0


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
    legs += _near_legs_to_come(today, which)
    rung_of, rate = _rungs(today), forward_rates(curve)
    members, found = Member.objects.in_bulk(), []
    for trade, on, amount, price in sorted(legs, key=lambda leg: (leg[1], leg[0].pk)):
        trade.buyer, trade.seller = members.get(trade.buyer_id), members.get(trade.seller_id)
        for party in [member] if member else trade.members:
            own = amount if party == trade.buyer else -amount
            other = counterparty_name(trade, party)
            found.append(Position(trade, party, other, on, rung_of(on), own, price, rate(on)))
    return found


def holdings(now: datetime, curve: Publication | None) -> list[Holding]:
    """Sum everyone's positions, in order of rung. Loading each trade would take much longer."""
    today, terms = date_of(now), ("buyer", "seller", "value_date", "amount", "price")
    legs = list(Trade.objects.outstanding(now).order_by().values_list(*terms))
    legs += [(t.buyer_id, t.seller_id, *rest) for t, *rest in _near_legs_to_come(today, Q())]
    rung_of, rate = _rungs(today), forward_rates(curve)
    sums: dict[tuple[int, str, bool, bool], tuple[int, Decimal | None]] = {}
    for buyer, seller, on, amount, price in sorted(legs, key=itemgetter(2)):
        for party, own in ((buyer, amount), (seller, -amount)):
            if party:
                value = _value(own, price, rate(on))
                key = party, rung_of(on), own > 0, value is None
                dollars, pesos = sums.get(key, (0, None))
                sums[key] = dollars + own, None if value is None else value + (pesos or 0)
    members = Member.objects.in_bulk()
    return [Holding(members[party], rung, *both) for (party, rung, *_), both in sums.items()]


def _near_legs_to_come(today: date, which: Q) -> list[tuple[Trade, date, int, Decimal]]:
    to_come = near_legs(Trade.objects.filter(which, near_date__gt=today))
    return [(due.trade, due.date, due.dollars, due.rate) for due in to_come if due.rate]


def _rungs(today: date) -> Callable[[date], str]:
    ends = {name: today + span for name, span in _RUNGS.items()}
    return cache(lambda on: next((name for name, end in ends.items() if on <= end), RUNGS[-1]))


def totals(found: Iterable[Position | Holding], name_of: Callable[[Any], str]) -> list[Total]:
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
