"""The books and calls as one viewer may see them.

What a member can deal is worked out by the engine's own matcher, on a copy of the book that holds
only the amounts shown. So a preview follows the real rules, and can't betray a hidden amount.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import QuerySet

from limits.credit import Credit
from limits.models import Pool
from limits.selectors import credit_at
from matching.engine import book as engine
from matching.engine.matcher import Matcher
from matching.engine.rules import BOOKS
from matching.models import BookName, Order, Side
from matching.parameters import engine_rules
from setfx.core.money import MAX_AMOUNT, divide, from_cents, to_cents, weighted_mean
from setfx.core.sql import query, worded_once
from setfx.members.models import Member, Module, User
from setfx.schedule.models import Day


def _resting(day: Day) -> QuerySet[Order]:
    return Order.objects.filter(day=day, status=Order.Status.OPEN)


def resting_at(day: Day, ref: int) -> Order | None:
    return _resting(day).exclude(kind__in=Order.IN_CALLS).filter(place=ref).first()


def _is_open(day: Day, book: str, now: datetime) -> bool:
    hours = day.hours(BOOKS[book])
    return hours is not None and now in hours


class BookRow(NamedTuple):
    """Another member's order has no id and no name: only a `ref` for hitting it where it stands."""

    ref: int
    price: Decimal
    visible: int
    all_or_none: bool
    total: int
    average: Decimal
    dealable: bool | None
    order: int | None
    member: str | None
    hidden: int | None


@dataclass(frozen=True)
class Preview:
    asked: int
    available: int
    highest: Decimal | None = None
    average: Decimal | None = None
    lowest: Decimal | None = None
    trades: int = 0


class Resting(NamedTuple):
    """As much of an order as a book needs. A model's instance costs ten times more to read."""

    id: int
    member_id: int
    side: str
    price: Decimal
    remaining: int
    visible: int
    all_or_none: bool
    place: int


_BOOK = """
    SELECT id, member_id, side, price, remaining, least(peak, remaining), all_or_none, place
    FROM matching_order
    WHERE day_id = %s AND book = %s AND status = 'open' AND kind NOT IN ('call', 'join')
    ORDER BY CASE side WHEN 'buy' THEN -price ELSE price END, place
"""


BEST_PRICES = """
    WITH resting AS NOT MATERIALIZED (
        SELECT side, price FROM matching_order
        WHERE day_id = %s AND book = %s AND status = 'open' AND kind NOT IN ('call', 'join')
    )
    SELECT (SELECT max(price) FROM resting WHERE side = 'buy'),
        (SELECT min(price) FROM resting WHERE side = 'sell')
"""


def best_prices(day: Day, book: str) -> dict[str, Decimal | None]:
    """Find the best price on each side of a book, whoever can deal with it."""
    return dict(zip(("buy", "sell"), query(BEST_PRICES, day.date, book)[0], strict=True))


class Book:
    """One book as it stands, for any number of viewers.

    It is right even if the engine has yet to hear of a close or a suspension.
    """

    def __init__(self, name: str, day: Day, now: datetime) -> None:
        self.now, self.market, self.rules = now, BOOKS[name], engine_rules(day)
        self.members = Member.objects.in_bulk()
        orders = query(_BOOK, day.date, name) if _is_open(day, name, now) else []
        self.accounts = {
            pk: engine.Account(member.code, 1 << pk, frozenset(member.modules))
            for pk, member in self.members.items()
            if self.market in member.usable_modules
        }
        self.sides: dict[str, list[Resting]] = {"buy": [], "sell": []}
        for order in map(Resting._make, orders):
            if order.member_id in self.accounts:
                self.sides[order.side].append(order)


class BookView:
    def __init__(self, viewer: User, book: Book, credit: Credit | None = None) -> None:
        """Make one viewer's view of a book.

        Views may share the whole pool's `credit`, but only one at a time may use it.
        """
        self._member_id, self._book, self._credit = viewer.member_id, book, credit
        self._dealable: dict[tuple[int, int, bool], bool] = {}

    def rows(self, side: str) -> Iterator[BookRow]:
        """Give a side's rows, best first, with the running total and average."""
        total = pesos = 0
        for order in self._book.sides[side]:
            total, pesos = total + order.visible, pesos + order.visible * to_cents(order.price)
            named = self._member_id in {None, order.member_id}
            yield BookRow(
                ref=order.place,
                price=order.price,
                visible=order.visible,
                all_or_none=order.all_or_none,
                total=total,
                average=from_cents(divide(pesos, total)),
                dealable=self._is_dealable(order) if self._member_id else None,
                order=order.id if named else None,
                member=self._book.members[order.member_id].code if named else None,
                hidden=order.remaining - order.visible if named else None,
            )

    def first_dealable(self, side: str) -> int | None:
        """Give the number, from 0, of the first row that the viewer can deal with."""
        return next((n for n, o in enumerate(self._book.sides[side]) if self._is_dealable(o)), None)

    def preview(self, side: str, price: Decimal, amount: int) -> Preview:
        """Work out what a net sweep would trade."""
        opposite = self._book.sides[Side.SELL if side == Side.BUY else Side.BUY]
        fills = [(from_cents(f.price), f.amount) for f in self._trial(opposite, price, amount)]
        if not fills:
            return Preview(amount, 0)
        prices, available = [price for price, _ in fills], sum(size for _, size in fills)
        return Preview(
            amount, available, max(prices), weighted_mean(fills), min(prices), len(fills)
        )

    def can_take(self, row: Order, amount: int) -> bool:
        """Say whether the viewer could trade with a row for this amount, were it the only one."""
        own = [order for order in self._book.sides[row.side] if order.id == row.pk]
        return bool(self._trial(own, row.price, amount))

    def dealable_down_to(self, row: Order) -> int:
        above = [o for o in self._book.sides[row.side] if _priority(o) <= _priority(row)]
        return sum(fill.amount for fill in self._trial(above, row.price, MAX_AMOUNT))

    def _is_dealable(self, order: Resting) -> bool:
        """Say whether the viewer can trade a lot of an order, or all of an all-or-none one."""
        least = order.remaining if order.all_or_none else self._book.rules.lot
        case = order.member_id, least, order.all_or_none
        if case not in self._dealable:
            self._dealable[case] = bool(self._trial([order], order.price, least))
        return self._dealable[case]

    @cached_property
    def _matcher(self) -> Matcher:
        book = self._book
        credit = self._credit or credit_at(Pool.SPOT, book.now, book.members[self._member_id])
        return Matcher(book.rules, credit)

    def _trial(self, orders: Sequence[Resting], price: Decimal, amount: int) -> list[engine.Fill]:
        accounts = self._book.accounts
        if not (orders and (own := accounts.get(self._member_id))):
            return []
        side = engine.Book("", self._book.market).side(orders[0].side == Side.BUY)
        for order in orders:
            account, cents = accounts[order.member_id], to_cents(order.price)
            side.append(
                engine.Order("", account, side, cents, order.visible, None, order.all_or_none)
            )
        own.blocked = 0  # so that no trial leans on what an earlier one learnt
        fills = self._matcher.plan(engine.Order("", own, side.opposite, to_cents(price), amount))
        self._matcher.release(fills)
        return fills


def _priority(order: Order | Resting) -> tuple[Decimal, int]:
    return -order.price if order.side == "buy" else order.price, order.place


def open_calls(day: Day, now: datetime) -> list[Order]:
    """Give the order that convened each.

    A call runs its full time, even once that order is gone.
    """
    recent = _convened_since(now - timedelta(seconds=engine_rules(day).call_seconds[1]), day.date)
    return [c for c in recent if now < c.call_ends_at and _is_open(day, c.book, now)]


@worded_once
def _convened_since(since: datetime, on: date) -> QuerySet[Order]:
    calls = Order.objects.filter(day=on, kind=Order.Kind.CALL, received_at__gt=since)
    return calls.exclude(status__in=["pending", "refused"]).order_by("id")


@dataclass(frozen=True)
class CallRow:
    id: int
    book: str
    price: Decimal
    convened_side: str
    ends_at: datetime
    buying: int
    selling: int
    convener: str | None

    @property
    def book_label(self) -> object:
        return BookName(self.book).label


def calls_seen_by(viewer: User, day: Day, now: datetime) -> list[CallRow]:
    return as_seen_by(viewer, named_calls(day, now))


def as_seen_by(viewer: User, calls: list[CallRow]) -> list[CallRow]:
    if (member := viewer.member) is None:
        return calls
    if Module.FIXED_PRICE not in member.modules:
        return []
    return [c if c.convener == member.code else replace(c, convener=None) for c in calls]


def named_calls(day: Day, now: datetime) -> list[CallRow]:
    calls = open_calls(day, now)
    orders = list(_resting(day).filter(kind__in=Order.IN_CALLS)) if calls else []

    def waiting(call: Order, side: str) -> int:
        return sum(o.remaining for o in orders if (o.call_id, o.side) == (call.pk, side))

    return [
        CallRow(
            id=call.pk,
            book=call.book,
            price=call.price,
            convened_side=call.side,
            ends_at=call.call_ends_at,
            buying=waiting(call, Side.BUY),
            selling=waiting(call, Side.SELL),
            convener=call.member.code,
        )
        for call in calls
    ]
