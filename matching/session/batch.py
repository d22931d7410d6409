"""Gathers all that one batch did, and writes it in a few statements."""

from collections.abc import Sequence
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext_noop

from limits.credit import Credit
from limits.models import Pool
from limits.warnings import Use, warn_of_use
from matching.engine import book
from matching.engine.journal import Line
from matching.engine.rules import BOOKS
from matching.models import Command, JournalEntry, Order, Trade
from matching.services.trades import book_trades
from matching.session.agenda import Sender
from setfx.core import sql
from setfx.core.money import from_cents
from setfx.core.words import Message
from setfx.members.models import Member, User
from setfx.notices.services import notify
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


class Entry(NamedTuple):
    seq: int
    at: datetime
    type: str
    line: Line
    actor_id: int
    refusal: str
    credential_id: int | None = None


class Batch:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._entries: list[Entry] = []
        self._fills: list[tuple[Entry, book.Fill]] = []
        self._orders: dict[book.Order, None] = {}
        self._answers: list[tuple[Sender, str]] = []

    def add(self, entry: Entry, fills: Sequence[book.Fill], changed: Sequence[book.Order]) -> None:
        self._entries.append(entry)
        self._fills += [(entry, fill) for fill in fills]
        self._orders.update(dict.fromkeys(changed))

    def answer(self, command: Sender, refusal: str) -> None:
        self._answers.append((command, refusal))

    def save(self, credit: Credit) -> None:
        day = self._directory.day
        sql.insert(JournalEntry, [{"day_id": day.date, **e._asdict()} for e in self._entries])
        sql.update(Order, [_as_it_stands(order) for order in self._orders])
        refused = [
            (command.order_id, why) for command, why in self._answers if why and command.order_id
        ]
        sql.update(Order, [{"id": pk, "status": "refused", "why": why} for pk, why in refused])
        answers = [{"id": c.id, "is_waiting": False, "refusal": why} for c, why in self._answers]
        sql.update(Command, answers)
        self._tell_of_the_stale()
        book_trades([self._trade(*made) for made in self._fills], actor=self._directory.system)
        uses = [
            Use(f.maker.account.code, f.taker.account.code, f.amount, f.cleared)
            for _, f in self._fills
        ]
        warn_of_use(Pool.SPOT, credit, uses, day)

    def _tell_of_the_stale(self) -> None:
        """Tell those whose requests were answered while these commands still waited."""
        if stale := [command for command, why in self._answers if why == "stale"]:
            text = gettext_noop(
                "Orders or amendments of yours waited too long for the engine, and were not "
                "carried out. Check your orders."
            )
            told = User.objects.filter(pk__in={command.actor_id for command in stale})
            notify(told, Message(text), topic=f"stale {stale[0].id}", url=reverse("orders"))

    def _trade(self, entry: Entry, fill: book.Fill) -> Trade:
        directory, market_book = self._directory, fill.maker.side.book
        trade = Trade(
            day_id=directory.day.date,
            executed_at=entry.at,
            product=market_book.market,
            origin=Trade.Origin.CALL if market_book.call else Trade.Origin.SCREEN,
            buyer_id=directory.member_id(fill.buy_order.account.code),
            seller_id=directory.member_id(fill.sell_order.account.code),
            price=from_cents(fill.price),
            amount=fill.amount,
            value_date=directory.value_dates[market_book.name],
            book=market_book.name,
            buy_order_id=int(fill.buy_order.id),
            sell_order_id=int(fill.sell_order.id),
            journal_seq=entry.seq,
        )
        trade.cleared = fill.cleared
        return trade


def _as_it_stands(order: book.Order) -> sql.Row:
    return {
        "id": int(order.id),
        "status": order.status,
        "why": order.why,
        "price": from_cents(order.price),
        "amount": order.filled + order.remaining,
        "remaining": order.remaining,
        "filled": order.filled,
        "place": order.place,
    }
