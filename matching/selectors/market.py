"""The market's figures and its journal."""

import json
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import Count, F, Max, Min, QuerySet, Sum
from django.db.models.functions import TruncMinute

from matching.models import JournalEntry, ReferencePrice, Trade
from matching.models.trades import happened
from setfx.core.money import divide, from_cents, to_cents
from setfx.core.sql import query

REFERENCE_PRICE = """
    (SELECT executed_at AS at, price FROM matching_trade AS trade
        WHERE book = 'spot' AND executed_at <= asked AND NOT EXISTS (
            SELECT FROM matching_tradeevent
            WHERE trade_id = trade.id AND kind = 'annulled' AND at <= asked)
        ORDER BY executed_at DESC, id DESC LIMIT 1)
    UNION ALL
    (SELECT at, price FROM matching_referenceprice WHERE at <= asked ORDER BY at DESC LIMIT 1)
    ORDER BY at DESC LIMIT 1
"""
_AT_EACH = f"""
    SELECT asked, (SELECT price FROM ({REFERENCE_PRICE}) AS latest)
    FROM unnest(%s::timestamptz[]) AS asked
"""
_AT_ONE = f"""
    SELECT (SELECT price FROM ({REFERENCE_PRICE}) AS latest) FROM CAST(%s AS timestamptz) AS asked
"""


def reference_price(at: datetime) -> Decimal | None:
    """Give the later of the last on-screen Spot trade not annulled, and an operator's price."""
    return query(_AT_ONE, at)[0][0]


def reference_prices(moments: Iterable[datetime]) -> dict[datetime, Decimal | None]:
    """Find the reference price at each of several moments."""
    return dict(query(_AT_EACH, list(moments)))


def mended_reference_price(at: datetime, without: Collection[int] = ()) -> Decimal | None:
    """Find what the reference price would have been, had no annulled trade ever been made.

    The trades whose ids are in `without` count as annulled too.
    """
    trades = Trade.objects.filter(~happened(kind="annulled"), book="spot", executed_at__lte=at)
    traded = trades.exclude(pk__in=without).order_by("-executed_at", "-id")
    fixed = ReferencePrice.objects.filter(at__lte=at).order_by("-at")
    last = [*traded.values_list("executed_at", "price")[:1], *fixed.values_list("at", "price")[:1]]
    return max(last)[1] if last else None


def tape(on: date, book: str) -> QuerySet[Any]:
    """Give a book's trades, newest first, with no names."""
    trades = Trade.objects.new_business().filter(day=on, book=book)
    return trades.values_list("id", "executed_at", "price", "amount", named=True)


def last_line(on: date) -> int:
    return JournalEntry.objects.filter(day=on).aggregate(last=Max("seq"))["last"] or 0


@dataclass(frozen=True)
class Summary:
    count: int = 0
    volume: int = 0
    last: Decimal | None = None
    high: Decimal | None = None
    low: Decimal | None = None
    average: Decimal | None = None


def summary(on: date, book: str) -> Summary:
    trades = Trade.objects.new_business().filter(day=on, book=book)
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
    """Give each minute that traded, with its mean price and its volume."""
    minutes = (
        Trade.objects.new_business()
        .filter(day=on, book=book)
        .values_list(TruncMinute("executed_at"))
        .annotate(pesos=Sum(F("price") * F("amount")), volume=Sum("amount"))
        .order_by()
    )
    return sorted(
        (minute, from_cents(divide(to_cents(pesos), volume)), volume)
        for minute, pesos, volume in minutes
    )


def journal_entries(on: date, last: int) -> QuerySet[JournalEntry]:
    return JournalEntry.objects.filter(day=on, seq__lte=last).order_by("seq")


def journal_lines(on: date) -> Iterator[str]:
    """Give a day's journal, as `setfx replay` reads it."""
    entries = JournalEntry.objects.filter(day=on).order_by("seq")
    for line in entries.values_list("line", flat=True).iterator():
        yield json.dumps({"type": line["type"], **line}, separators=(",", ":")) + "\n"
