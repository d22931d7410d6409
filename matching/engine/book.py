"""Members, their orders, and the queues in which those rest."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Set
from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(slots=True, eq=False)
class Account:
    """A member. Sets of members are integers with one bit each, to be tested at a stroke."""

    code: str
    bit: int
    modules: Set[str]
    blocked: int = 0
    """The members with whom it is known to have no room for even a lot."""
    resting: dict[str, Order] = field(default_factory=dict)


@dataclass(slots=True, eq=False)
class Order:
    id: str
    account: Account
    side: Side
    price: int
    remaining: int
    peak: int | None = None
    all_or_none: bool = False
    immediate: bool = False
    filled: int = 0
    status: str = "open"
    """`open`, `filled`, `cancelled` or `expired`."""
    why: str = ""
    """What cancelled it: `request`, `immediate`, `own_order` or `no_access`."""
    place: int = 0
    """Grows each time that an order joins the back of a queue."""

    @property
    def visible(self) -> int:
        return min(self.peak, self.remaining) if self.peak else self.remaining


@dataclass(slots=True)
class Fill:
    """A trade, at the price of the resting order: the maker."""

    maker: Order
    taker: Order
    price: int
    amount: int
    cleared: bool

    @property
    def buy_order(self) -> Order:
        return self.maker if self.maker.side.buy else self.taker

    @property
    def sell_order(self) -> Order:
        return self.taker if self.maker.side.buy else self.maker


class Level:
    """The orders at one price."""

    __slots__ = ("orders", "owners", "rank")

    def __init__(self, rank: int) -> None:
        self.rank = rank
        self.orders: dict[Order, None] = {}
        """A dict keeps arrival order, and removes from the middle at once."""
        self.owners = 0
        """At least the members with an order here. Removing one doesn't clear its bit."""

    def recount(self) -> int:
        owners = 0
        for order in self.orders:
            owners |= order.account.bit
        self.owners = owners
        return owners


class Side:
    """The bids or the offers of a book. A rank is a price, signed so that higher is better."""

    __slots__ = ("_by_price", "_ranks", "book", "buy", "levels", "opposite", "sign")
    opposite: Side

    def __init__(self, book: Book, *, buy: bool) -> None:
        self.book, self.buy, self.sign = book, buy, 1 if buy else -1
        self.levels: list[Level] = []
        """From the worst price to the best."""
        self._ranks: list[int] = []
        self._by_price: dict[int, Level] = {}

    def append(self, order: Order) -> None:
        level, account = (
            self._by_price.get(order.price) or self._add_level(order.price),
            order.account,
        )
        level.orders[order] = None
        level.owners |= account.bit
        account.resting[order.id] = order

    def remove(self, order: Order) -> None:
        level = self._by_price[order.price]
        del level.orders[order], order.account.resting[order.id]
        if not level.orders:
            index = bisect_left(self._ranks, level.rank)
            del self._by_price[order.price], self._ranks[index], self.levels[index]

    def _add_level(self, price: int) -> Level:
        level = self._by_price[price] = Level(price * self.sign)
        index = bisect_left(self._ranks, level.rank)
        self._ranks.insert(index, level.rank)
        self.levels.insert(index, level)
        return level

    def levels_to(self, price: int, of: int) -> Iterator[Level]:
        """Give the levels that may hold these members' orders, from the best down to a price."""
        worst = price * self.sign
        for level in reversed(self.levels):
            if level.rank < worst:
                return
            if level.owners & of:
                yield level

    def is_alone(self, order: Order) -> bool:
        return len(self._by_price[order.price].orders) == 1

    def __iter__(self) -> Iterator[Order]:
        for level in reversed(self.levels):
            yield from level.orders


class Book:
    __slots__ = ("bids", "call", "market", "name", "needs", "offers")

    def __init__(self, name: str, market: str, call: Call | None = None) -> None:
        self.name, self.market, self.call = name, market, call
        self.needs = frozenset([market, "fixed_price"] if call else [market])
        """The modules that a member must have to trade here."""
        self.bids, self.offers = Side(self, buy=True), Side(self, buy=False)
        self.bids.opposite, self.offers.opposite = self.offers, self.bids

    def side(self, buy: bool) -> Side:
        return self.bids if buy else self.offers


class Call(NamedTuple):
    """The terms of a fixed-price call, which has a book of its own."""

    price: int
    ends_at: int
