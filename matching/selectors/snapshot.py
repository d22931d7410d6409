"""All that the trading screens show of one book, read once for every viewer."""

from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from limits.credit import Credit
from limits.models import Pool
from limits.selectors import credit_at, limits_at
from matching.engine.rules import BOOKS
from matching.models import Order
from matching.selectors.books import Book, named_calls
from setfx.core.sql import query
from setfx.schedule.models import Day
from setfx.schedule.selectors import MarketState, market_states

_LAST_IDS = "SELECT " + ", ".join(
    f"(SELECT max(id) FROM {table})"
    for table in ("matching_journalentry", "audit_event", "matching_tradeevent", "limits_limit")
)
_DEALINGS = """
    SELECT member, sum(event.id) FROM matching_trade AS trade
        JOIN matching_tradeevent AS event ON trade_id = trade.id,
        unnest(ARRAY[buyer_id, seller_id]) AS member
    WHERE day_id = %s GROUP BY member
"""


class Marks(NamedTuple):
    """Cheap to read. While they stay the same, so does every screen."""

    date: date
    state: MarketState
    journal: int | None
    audit: int | None
    trades: int | None
    limits: int | None

    @property
    def of_limits(self) -> object:
        return self.date, self.state, self.limits


def marks_of(book: str, day: Day, now: datetime) -> Marks:
    return Marks(day.date, market_states(day, now)[BOOKS[book]], *query(_LAST_IDS)[0])


class LiveOrder(NamedTuple):
    id: int
    member_id: int
    book: str
    kind: str
    side: str
    price: Decimal
    remaining: int
    filled: int
    username: str


class Snapshot:
    def __init__(
        self, name: str, day: Day, now: datetime, marks: Marks, before: "Snapshot | None" = None
    ) -> None:
        self.name, self.now, self.marks = name, now, marks
        self.book, self.calls = Book(name, day, now), named_calls(day, now)
        # Limits are locked while a market is open, and they are the most that there is to read.
        is_same = before and before.marks.of_limits == marks.of_limits
        self._limits: Credit | None = before._limits if before and is_same else None

    @cached_property
    def credit(self) -> Credit:
        self._limits = self._limits or limits_at(Pool.SPOT, self.now)
        return credit_at(Pool.SPOT, self.now, limits=self._limits)

    @cached_property
    def orders(self) -> dict[int, list[LiveOrder]]:
        """By member, in every book."""
        live = Order.objects.filter(day=self.marks.date, status__in=Order.LIVE)
        found = defaultdict(list)
        for row in live.values_list(*LiveOrder._fields[:-1], "user__username"):
            order = LiveOrder(*row)
            found[order.member_id].append(order)
        return found

    @cached_property
    def dealings(self) -> dict[int | None, int]:
        """By member, a number that grows whenever anything happens to a trade of its day."""
        return dict(query(_DEALINGS, self.marks.date))
