"""The books and calls as one viewer may see them.

What a member can deal is worked out by the engine's own matcher, on a copy of the book that holds
only the amounts shown. So a preview follows the real rules, and can't betray a hidden amount.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cached_property

from django.db.models import QuerySet

from limits.models import Pool
from limits.selectors import credit_at
from matching.engine import book as engine
from matching.engine.matcher import Matcher
from matching.engine.rules import BOOKS
from matching.models import BookName, Order, Side
from matching.parameters import engine_rules
from setfx.core.money import MAX_AMOUNT, divide, from_cents, to_cents, weighted_mean
from setfx.members.models import Member, Module, User
from setfx.schedule.models import Day

_IN_CALLS = (Order.Kind.CALL, Order.Kind.JOIN)


def _resting(day: Day) -> QuerySet[Order]:
    return Order.objects.filter(day=day, status=Order.Status.OPEN)


def resting_at(day: Day, ref: int) -> Order | None:
    return _resting(day).exclude(kind__in=_IN_CALLS).filter(place=ref).first()


def _is_open(day: Day, book: str, now: datetime) -> bool:
    hours = day.hours(BOOKS[book])
    return hours is not None and now in hours


@dataclass(frozen=True)
class BookRow:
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


class BookView:
    """It is right even if the engine has yet to hear of a close or a suspension."""

    def __init__(self, viewer: User, book: str, day: Day, now: datetime) -> None:
        self._member, self._day, self._now, self._market = viewer.member, day, now, BOOKS[book]
        self._members = Member.objects.in_bulk()
        resting = _resting(day).filter(book=book).exclude(kind__in=_IN_CALLS).order_by("place")
        self._orders = [
            order
            for order in (resting if _is_open(day, book, now) else ())
            if self._market in self._members[order.member_id].usable_modules
        ]

    def rows(self, side: str) -> list[BookRow]:
        """Best first, with the running total and average."""
        rows, total, pesos = [], 0, 0
        for order in self._in_priority(side):
            total, pesos = total + order.visible, pesos + order.visible * to_cents(order.price)
            owner = self._members[order.member_id]
            named = self._member in {None, owner}
            rows.append(
                BookRow(
                    ref=order.place,
                    price=order.price,
                    visible=order.visible,
                    all_or_none=order.all_or_none,
                    total=total,
                    average=from_cents(divide(pesos, total)),
                    dealable=self._is_dealable(order) if self._member else None,
                    order=order.pk if named else None,
                    member=owner.code if named else None,
                    hidden=order.remaining - order.visible if named else None,
                )
            )
        return rows

    def preview(self, side: str, price: Decimal, amount: int) -> Preview:
        """Of a net sweep."""
        opposite = self._in_priority(Side.SELL if side == Side.BUY else Side.BUY)
        fills = [(from_cents(f.price), f.amount) for f in self._trial(opposite, price, amount)]
        if not fills:
            return Preview(amount, 0)
        prices, available = [price for price, _ in fills], sum(size for _, size in fills)
        return Preview(amount, available, max(prices), weighted_mean(fills), min(prices))

    def dealable_down_to(self, row: Order) -> int:
        above = [o for o in self._in_priority(row.side) if _priority(o) <= _priority(row)]
        return sum(fill.amount for fill in self._trial(above, row.price, MAX_AMOUNT))

    def _in_priority(self, side: str) -> list[Order]:
        return sorted((order for order in self._orders if order.side == side), key=_priority)

    def _is_dealable(self, order: Order) -> bool:
        """For any amount at all: a lot, or the whole of an all-or-none order."""
        least = order.remaining if order.all_or_none else self._day_lot
        return bool(self._trial([order], order.price, least))

    @cached_property
    def _day_lot(self) -> int:
        return engine_rules(self._day).lot

    @cached_property
    def _matcher(self) -> Matcher:
        return Matcher(engine_rules(self._day), credit_at(Pool.SPOT, self._now, self._member))

    def _trial(self, orders: Sequence[Order], price: Decimal, amount: int) -> list[engine.Fill]:
        if not (orders and self._member and self._market in self._member.usable_modules):
            return []
        side = engine.Book("", self._market).side(orders[0].side == Side.BUY)
        for order in orders:
            account, cents = _account(self._members[order.member_id]), to_cents(order.price)
            side.append(
                engine.Order("", account, side, cents, order.visible, None, order.all_or_none)
            )
        taker = engine.Order("", _account(self._member), side.opposite, to_cents(price), amount)
        fills = self._matcher.plan(taker)
        self._matcher.release(fills)
        return fills


def _account(member: Member) -> engine.Account:
    return engine.Account(member.code, 1 << member.pk, frozenset(member.modules))


def _priority(order: Order) -> tuple[Decimal, int]:
    return -order.price if order.side == Side.BUY else order.price, order.place


def open_calls(day: Day, now: datetime) -> list[Order]:
    """The order that convened each. A call runs its full time, even once that order is gone."""
    begun = Order.objects.filter(day=day, kind=Order.Kind.CALL).exclude(
        status__in=["pending", "refused"]
    )
    recent = begun.filter(
        received_at__gt=now - timedelta(seconds=engine_rules(day).call_seconds[1])
    )
    return [c for c in recent.order_by("id") if now < c.call_ends_at and _is_open(day, c.book, now)]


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
    member = viewer.member
    calls = open_calls(day, now) if not member or Module.FIXED_PRICE in member.modules else []
    orders = list(_resting(day).filter(kind__in=_IN_CALLS)) if calls else []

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
            convener=call.member.code if not member or member.pk == call.member_id else None,
        )
        for call in calls
    ]
