"""Draws one snapshot of a book for one member, from pieces that are kept."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import islice, takewhile
from typing import Any, NamedTuple
from zlib import crc32

from django.core.cache import cache
from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from matching.engine.rules import BOOKS
from matching.models import BookName, Order, Side
from matching.screens.closure import why_closed, why_halted
from matching.selectors.books import BookView, Resting, as_seen_by
from matching.selectors.business import orders_seen_by
from matching.selectors.fills import day_position
from matching.selectors.market import tape
from matching.selectors.snapshot import Snapshot
from matching.views import columns, market
from setfx.core.periods import to_the_second
from setfx.core.tables import Column, Table
from setfx.members.access import own_member
from setfx.members.models import User

DEPTH, TAPE_LENGTH = 12, 12
_KEPT_SECONDS = 30
_TAPE = [
    Column(_("Time"), lambda trade: to_the_second(trade.executed_at)),
    Column(_("Price"), lambda trade: trade.price, numeric=True),
    Column(_("Amount"), lambda trade: trade.amount, numeric=True),
]


class Drawing(NamedTuple):
    html: SafeString
    version: str
    """When it was read, and a digest. Neither tells a member more than the drawing does."""
    audit_mark: int | None

    def is_news_to(self, seen: str) -> bool:
        """Say whether a screen that has `seen` a version needs this one.

        Another process may have given the screen a later one.
        """
        ours, theirs = self.version.partition("."), seen.partition(".")
        return ours[0] > theirs[0] and ours[2] != theirs[2]


def draw(snapshot: Snapshot, viewer: User) -> Drawing:
    name, marks, member, language = snapshot.name, snapshot.marks, viewer.member_id, get_language()
    view = BookView(viewer, snapshot.book, snapshot.credit if member else None)
    calls = tuple(as_seen_by(viewer, snapshot.calls))
    shared = f"{name}.{language}.{marks.date}.{marks.trades}.{marks.audit}"
    figures, history = _kept(shared, lambda: _figures_and_history(snapshot))
    context = {
        "state": marks.state,
        "announcements": snapshot.announcements,
        "why_not_open": _why_not_open(snapshot),
        "best": _best(snapshot, view, language),
        "figures": figures,
        "sides": [_side(snapshot, view, side, member is None, language) for side in Side.values],
        "calls": calls and _piece("calls", language, calls=calls, book=name, can_join=bool(member)),
        "history": history,
    }
    if member:
        context["orders"] = _kept(
            f"{member}.{language}.{name}.{snapshot.orders.get(member)}",
            lambda: _own_orders(viewer, marks.date, name, language),
        )
        context["trades"], context["position"] = _kept(
            f"{member}.{language}.{marks.date}.{snapshot.dealings.get(member)}",
            lambda: _fills_and_position(viewer, marks.date),
        )
    html = render_to_string("matching/screen.html", context)
    version = f"{snapshot.now:%Y%m%d%H%M%S%f}.{crc32(html.encode())}"
    field = format_html('<input id="seen" type="hidden" name="seen" value="{}">', version)
    return Drawing(field + html, version, marks.audit)


def _why_not_open(snapshot: Snapshot) -> list[object]:
    name, state = BOOKS[snapshot.name], snapshot.marks.state
    if state == "open":
        return []
    return why_halted(name) if state == "halted" else why_closed(name, snapshot.day, snapshot.now)


class _Best(NamedTuple):
    price: Decimal | None = None
    amount: int = 0
    """All that is shown at that price."""
    dealable: Resting | None = None
    """The first order that this viewer can hit, which may be at a worse price."""


def _best(snapshot: Snapshot, view: BookView, language: str) -> SafeString:
    def best_of(side: str) -> _Best:
        if not (orders := snapshot.book.sides[side]):
            return _Best()
        top, first = (
            takewhile(lambda o: o.price == orders[0].price, orders),
            view.first_dealable(side),
        )
        dealable = None if first is None else orders[first]
        return _Best(orders[0].price, sum(order.visible for order in top), dealable)

    bid, offer = best_of(Side.BUY), best_of(Side.SELL)
    spread = offer.price - bid.price if bid.price and offer.price else None
    return _piece("best", language, bid=bid, offer=offer, spread=spread, book=snapshot.name)


def _fills_and_position(viewer: User, on: date) -> list[SafeString]:
    member = own_member(viewer)
    fills = replace(market.latest_trades(viewer, on), columns=columns.fills(member))
    context = {"table": fills, "position": day_position(member, on)}
    return [
        render_to_string(part, context) for part in ("web/table.html", "matching/position.html")
    ]


def _kept(key: str, draw: Callable[[], object]) -> Any:
    return cache.get_or_set(f"screen.{key}", draw, _KEPT_SECONDS)


@lru_cache(4000)
def _piece(template: str, _language: str, **context: object) -> SafeString:
    return render_to_string(f"matching/{template}.html", context)


def _figures_and_history(snapshot: Snapshot) -> list[SafeString]:
    prints = tape(snapshot.marks.date, snapshot.name)[:TAPE_LENGTH]
    context = market.figures(snapshot.now, snapshot.name) | {
        "table": Table(_TAPE, prints, _("Nothing has traded in this book today."), _("Tape"))
    }
    return [render_to_string(f"matching/{part}.html", context) for part in ("figures", "history")]


def _side(snapshot: Snapshot, view: BookView, side: str, is_staff: bool, language: str) -> str:
    first, count = view.first_dealable(side), len(snapshot.book.sides[side])
    # Deep enough to reach what can be dealt, however many rows can't.
    shown = islice(view.rows(side), count if is_staff else DEPTH + (first or 0))
    rows = tuple(
        _piece("book_row", language, row=row, book=snapshot.name, is_first=n == first)
        for n, row in enumerate(shown)
    )
    return _side_of(rows, side, count - len(rows), language)


@lru_cache(100)
def _side_of(rows: tuple[str, ...], side: str, more: int, _language: str) -> SafeString:
    context = {"rows": mark_safe("".join(rows)), "side": side, "more": more}
    return render_to_string("matching/side.html", context)


class _OwnOrder(NamedTuple):
    id: int
    book: str
    kind: str
    side: str
    price: Decimal
    remaining: int
    filled: int
    user__username: str


def _own_orders(viewer: User, on: date, book: str, language: str) -> SafeString:
    live = orders_seen_by(viewer).filter(day=on, status__in=Order.LIVE)
    rows = "".join(_own_order(row, book, language) for row in live.values_list(*_OwnOrder._fields))
    return render_to_string("matching/own_orders.html", {"rows": mark_safe(rows), "book": book})


@lru_cache(8000)
def _own_order(row: tuple[Any, ...], book: str, _language: str) -> SafeString:
    order = _OwnOrder(*row)
    context = {
        "order": order,
        "book": book,
        "own_book": BookName(order.book).label,
        "side": Side(order.side).label,
        "in_call": order.kind in Order.IN_CALLS and Order.Kind(order.kind).label,
    }
    return render_to_string("matching/own_order.html", context)
