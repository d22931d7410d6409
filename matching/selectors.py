import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import Count, F, Max, Min, Prefetch, Q, QuerySet, Sum
from django.db.models.functions import TruncMinute

from matching.engine.rules import BOOKS
from matching.models import JournalEntry, Order, ReferencePrice, Side, Trade
from setfx.core.money import divide, from_cents, to_cents
from setfx.members.models import User
from setfx.schedule.models import Day


def reference_price(at: datetime) -> Decimal | None:
    """The later of the last on-screen Spot trade and the last price that an operator set."""
    traded = Trade.objects.filter(book="spot", executed_at__lte=at).order_by("-executed_at", "-id")
    chosen = ReferencePrice.objects.filter(at__lte=at).order_by("-at")
    latest = [
        *traded.values_list("executed_at", "price")[:1],
        *chosen.values_list("at", "price")[:1],
    ]
    return max(latest)[1] if latest else None


def orders_seen_by(viewer: User, *, with_trades: bool = False) -> QuerySet[Order]:
    orders = Order.objects.select_related("member", "user")
    if with_trades:
        trades = trades_seen_by(viewer).order_by("id")
        orders = orders.prefetch_related(Prefetch("bought", trades), Prefetch("sold", trades))
    return orders.filter(member=viewer.member) if viewer.member else orders


def trades_seen_by(viewer: User) -> QuerySet[Trade]:
    trades = Trade.objects.with_state().select_related("buyer", "seller", "registrant")
    if viewer.member:
        return trades.filter(Q(buyer=viewer.member) | Q(seller=viewer.member))
    return trades


def awaiting_confirmation(viewer: User, today: date) -> QuerySet[Trade]:
    """What others have registered with the viewer's member, and it has yet to answer."""
    registered: Any = trades_seen_by(viewer).filter(day=today, origin=Trade.Origin.REGISTERED)
    return registered.filter(state=Trade.State.UNCONFIRMED).exclude(registrant=viewer.member)


@dataclass(frozen=True)
class BookRow:
    """An order as one viewer may see it: another member's has no id and no name."""

    price: Decimal
    visible: int
    all_or_none: bool
    order: int | None
    member: str | None


def book_seen_by(viewer: User, book: str, day: Day, now: datetime) -> dict[str, list[BookRow]]:
    """Each side, best first. It is right even if the engine has yet to hear of a close."""
    sides: dict[str, list[BookRow]] = {side: [] for side in Side.values}
    hours = day.hours(BOOKS[book])
    if hours is None or now not in hours:
        return sides
    resting = Order.objects.filter(day=day, book=book, status=Order.Status.OPEN)
    for order in sorted(resting.select_related("member"), key=_priority):
        if order.market in order.member.usable_modules:
            named = viewer.member in {None, order.member}
            owner = (order.pk, order.member.code) if named else (None, None)
            sides[order.side].append(BookRow(order.price, order.visible, order.all_or_none, *owner))
    return sides


def _priority(order: Order) -> tuple[Decimal, int]:
    return -order.price if order.side == Side.BUY else order.price, order.place


@dataclass(frozen=True)
class Summary:
    count: int = 0
    volume: int = 0
    last: Decimal | None = None
    high: Decimal | None = None
    low: Decimal | None = None
    average: Decimal | None = None


def summary(on: date, book: str) -> Summary:
    trades = Trade.objects.filter(day=on, book=book)
    totals = trades.aggregate(
        count=Count("id"),
        volume=Sum("amount"),
        high=Max("price"),
        low=Min("price"),
        pesos=Sum(F("price") * F("amount")),
    )
    if not totals["count"]:
        return Summary()
    average = from_cents(divide(to_cents(totals.pop("pesos")), totals["volume"]))
    return Summary(last=trades.latest("id").price, average=average, **totals)


def intraday(on: date, book: str) -> list[tuple[datetime, Decimal, int]]:
    """Each minute that traded, with its mean price and its volume."""
    minutes = (
        Trade.objects.filter(day=on, book=book)
        .values_list(TruncMinute("executed_at"))
        .annotate(pesos=Sum(F("price") * F("amount")), volume=Sum("amount"))
        .order_by()
    )
    return sorted(
        (minute, from_cents(divide(to_cents(pesos), volume)), volume)
        for minute, pesos, volume in minutes
    )


def journal_lines(on: date) -> Iterator[str]:
    """A day's journal, as `setfx replay` reads it."""
    entries = JournalEntry.objects.filter(day=on).order_by("seq")
    for line in entries.values_list("line", flat=True).iterator():
        yield json.dumps({"type": line["type"], **line}, separators=(",", ":")) + "\n"
