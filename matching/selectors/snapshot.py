"""All that the trading screens show of one book, read once for every viewer."""

from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

from limits.credit import Credit
from limits.models import Pool
from limits.selectors import credit_at, limits_at
from matching.engine.rules import BOOKS
from matching.models import Order
from matching.selectors.books import Book, named_calls
from setfx.core.sql import query
from setfx.notices import banner
from setfx.schedule.models import Day
from setfx.schedule.selectors import MarketState, market_states

_LAST_IDS = "SELECT " + ", ".join(
    f"(SELECT max(id) FROM {table})"
    for table in ("matching_journalentry", "audit_event", "matching_tradeevent", "limits_limit")
)
_ORDERS = """
    SELECT member_id, md5(array_agg((id, price, remaining, filled) ORDER BY id)::text)
    FROM matching_order WHERE day_id = %s AND status = ANY(%s) GROUP BY member_id
"""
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


class Snapshot:
    def __init__(
        self, name: str, day: Day, now: datetime, marks: Marks, before: "Snapshot | None" = None
    ) -> None:
        self.name, self.day, self.now, self.marks = name, day, now, marks
        self.announcements = banner.mark()
        self.book, self.calls = Book(name, day, now), named_calls(day, now)
        # Limits are locked while a market is open, and they are the most that there is to read.
        is_same = before and before.marks.of_limits == marks.of_limits
        self._limits: Credit | None = before._limits if before and is_same else None

    @cached_property
    def credit(self) -> Credit:
        self._limits = self._limits or limits_at(Pool.SPOT, self.now)
        return credit_at(Pool.SPOT, self.now, limits=self._limits)

    @cached_property
    def orders(self) -> dict[int, str]:
        """Give, by member, a digest of its live orders in every book."""
        return dict(query(_ORDERS, self.marks.date, [status.value for status in Order.LIVE]))

    @cached_property
    def dealings(self) -> dict[int | None, int]:
        """Give, by member, a number that grows whenever anything happens to a trade of its day."""
        return dict(query(_DEALINGS, self.marks.date))
