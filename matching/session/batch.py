"""Gathers all that one batch did, and writes it in a few statements."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property

from django.db import connection, models

from matching.engine import book
from matching.engine.rules import BOOKS
from matching.models import Command, JournalEntry, Order, Trade
from matching.services.trades import book_trades
from matching.session import inbox
from setfx.core.money import from_cents
from setfx.members.models import Member, User
from setfx.schedule import days
from setfx.schedule.models import Day


class Directory:
    """What a session looks up again and again."""

    def __init__(self, day: Day) -> None:
        self.day = day
        self.system = User.objects.system()
        self._member_ids: dict[str, int] = {}

    def member_id(self, code: str) -> int:
        if code not in self._member_ids:
            self._member_ids = dict(Member.objects.values_list("code", "pk"))
        return self._member_ids[code]

    @cached_property
    def value_dates(self) -> dict[str, date]:
        calendar = days.calendar()
        return {name: calendar.add_spot_days(self.day.date, n) for n, name in enumerate(BOOKS)}


class Batch:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._entries: list[JournalEntry] = []
        self._trades: list[Trade] = []
        self._orders: dict[book.Order, None] = {}
        self._answers: list[tuple[Command, str]] = []

    def add(
        self, entry: JournalEntry, fills: Sequence[book.Fill], changed: Sequence[book.Order]
    ) -> None:
        self._entries.append(entry)
        self._trades += [self._trade(entry, fill) for fill in fills]
        self._orders.update(dict.fromkeys(changed))

    def answer(self, command: Command, refusal: str) -> None:
        self._answers.append((command, refusal))

    def save(self) -> None:
        JournalEntry.objects.bulk_create(self._entries)
        book_trades(self._trades, actor=self._directory.system)
        _update(
            Order,
            {"status": "text", "why": "text", "remaining": "bigint", "place": "int"},
            [(int(o.id), o.status, o.why, o.remaining, o.place) for o in self._orders],
        )
        _update(
            Order,
            {"status": "text", "why": "text"},
            [(c.order_id, "refused", why) for c, why in self._answers if why and c.order_id],
        )
        _update(
            Command,
            {"is_waiting": "bool", "refusal": "text"},
            [(command.pk, False, refusal) for command, refusal in self._answers],
        )
        if self._answers:
            inbox.notify(inbox.ANSWERED)

    def _trade(self, entry: JournalEntry, fill: book.Fill) -> Trade:
        directory, market_book = self._directory, fill.maker.book
        return Trade(
            day=directory.day,
            executed_at=entry.at,
            product=market_book.market,
            origin=Trade.Origin.SCREEN,
            buyer_id=directory.member_id(fill.buy_order.member),
            seller_id=directory.member_id(fill.sell_order.member),
            price=from_cents(fill.price),
            amount=fill.amount,
            value_date=directory.value_dates[market_book.name],
            cleared=fill.cleared,
            book=market_book.name,
            buy_order_id=int(fill.buy_order.id),
            sell_order_id=int(fill.sell_order.id),
            journal_seq=entry.seq,
        )


def _update(model: type[models.Model], columns: dict[str, str], rows: Sequence[tuple]) -> None:
    """Set columns by id. The ORM's `bulk_update` builds a CASE per row, and is far slower."""
    if not rows:
        return
    assignments = ", ".join(f"{name} = new.{name}" for name in columns)
    arrays = ", ".join(f"%s::{kind}[]" for kind in ["bigint", *columns.values()])
    with connection.cursor() as cursor:
        cursor.execute(
            f"UPDATE {model._meta.db_table} AS old SET {assignments} "
            f"FROM unnest({arrays}) AS new(id, {', '.join(columns)}) WHERE old.id = new.id",
            [list(column) for column in zip(*rows, strict=True)],
        )
