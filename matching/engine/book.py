"""Orders, and the queues in which they rest."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(slots=True, eq=False)
class Order:
    id: str
    member: str
    book: Book
    buy: bool
    price: int
    remaining: int
    peak: int | None = None
    all_or_none: bool = False
    immediate: bool = False
    status: str = "open"
    """`open`, `filled`, `cancelled` or `expired`."""
    why: str = ""
    """What cancelled it: `request`, `immediate`, `own_order` or `no_access`."""
    place: int = 0
    """Grows each time that an order joins the back of a queue."""

    @property
    def visible(self) -> int:
        return min(self.peak, self.remaining) if self.peak else self.remaining


class Fill(NamedTuple):
    """A trade, at the price of the resting order: the maker."""

    maker: Order
    taker: Order
    price: int
    amount: int
    cleared: bool

    @property
    def buy_order(self) -> Order:
        return self.maker if self.maker.buy else self.taker

    @property
    def sell_order(self) -> Order:
        return self.taker if self.maker.buy else self.maker


Level = dict[Order, None]
"""The orders at one price. A dict keeps arrival order and removes from the middle at once."""


class Side:
    """The bids or the offers of a book."""

    __slots__ = ("_levels", "_ranks", "_sign")

    def __init__(self, *, buy: bool) -> None:
        # A rank is a price signed so that higher is better, whichever the side.
        self._sign = 1 if buy else -1
        self._ranks: list[int] = []
        self._levels: dict[int, Level] = {}

    def append(self, order: Order) -> None:
        rank = order.price * self._sign
        level = self._levels.get(rank)
        if level is None:
            level = self._levels[rank] = {}
            insort(self._ranks, rank)
        level[order] = None

    def remove(self, order: Order) -> None:
        rank = order.price * self._sign
        level = self._levels[rank]
        del level[order]
        if not level:
            del self._levels[rank]
            del self._ranks[bisect_left(self._ranks, rank)]

    def levels_to(self, price: int) -> Iterator[Level]:
        """The levels from the best price down to this one."""
        worst = price * self._sign
        for rank in reversed(self._ranks):
            if rank < worst:
                return
            yield self._levels[rank]

    def is_alone(self, order: Order) -> bool:
        return len(self._levels[order.price * self._sign]) == 1

    def __iter__(self) -> Iterator[Order]:
        for rank in reversed(self._ranks):
            yield from self._levels[rank]


class Book:
    __slots__ = ("bids", "market", "name", "offers")

    def __init__(self, name: str, market: str) -> None:
        self.name = name
        self.market = market
        self.bids = Side(buy=True)
        self.offers = Side(buy=False)

    def side(self, buy: bool) -> Side:
        return self.bids if buy else self.offers


class Call(Book):
    """A fixed-price call: a book of its own, with one price and a time to end."""

    __slots__ = ("ends_at", "price")

    def __init__(self, book: Book, price: int, ends_at: int) -> None:
        super().__init__(book.name, book.market)
        self.price = price
        self.ends_at = ends_at
