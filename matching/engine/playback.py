"""Runs a journal line by line, for those who study it: what each did, and what it passed over."""

import pickle
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple, cast

from limits.credit import Credit
from matching.engine import journal
from matching.engine.book import Book, Fill, Order
from matching.engine.exchange import Exchange
from matching.engine.matcher import Matcher
from matching.engine.rules import Rules
from setfx.core.refusals import Refusal

Why = Literal["own", "cut", "all_or_none", "no_room", "shrunk", "too_little"]


@dataclass(frozen=True)
class Miss:
    """An incoming order reached a resting one, and did not take all that it could have."""

    seq: int
    maker: Order
    taker: Order
    why: Why
    amount: int
    """What they would have traded."""
    granted: tuple[int, int]
    """The unused limit of the maker's member for the taker's, and the other way round."""
    clearing: int | None
    """The pair's clearing room, if they both clear."""


class Step(NamedTuple):
    seq: int
    line: journal.Line
    refusal: str
    fills: list[Fill]
    changed: list[Order]
    misses: list[Miss]


class Playback:
    exchange: Exchange

    def __init__(self, *, explain: bool = False) -> None:
        self.seq = 0
        self._explain = explain
        self._misses: list[Miss] = []
        self._latest: dict[frozenset[Order], Miss] = {}

    def run(self, line: journal.Line) -> Step:
        self.seq, self._misses, refusal = self.seq + 1, [], ""
        try:
            if self.seq > 1:
                journal.apply(self.exchange, line)
            else:
                matcher = partial(_Witness, self) if self._explain else Matcher
                self.exchange = journal.open_exchange(line, matcher)
        except Refusal as refused:
            refusal = refused.code
        if line["type"] == "hit" or refusal == "too_many_orders":  # its trial was only a check
            self._misses = [miss for miss in self._misses if miss.why != "too_little"]
        for miss in () if refusal else self._misses:
            if miss.taker.status == "open":
                self._latest[frozenset([miss.maker, miss.taker])] = miss
        return Step(self.seq, line, refusal, *self.exchange.drain(), self._misses)

    def crossed(self, book: Book) -> Iterator[Miss]:
        """Say, for each bid and offer that stand crossed, why the later one passed the earlier."""
        for bid in book.bids:
            for offer in book.offers:
                if offer.price > bid.price:
                    break
                yield self._latest[frozenset([bid, offer])]

    def frozen(self) -> bytes:
        """Give a copy that `thawed` can run on from. It never leaves this process."""
        self._latest = {
            pair: miss
            for pair, miss in self._latest.items()
            if miss.maker.status == miss.taker.status == "open"
        }
        return pickle.dumps(self)

    @staticmethod
    def thawed(frozen: bytes) -> "Playback":
        return cast("Playback", pickle.loads(frozen))

    def note(self, maker: Order, taker: Order, why: Why, amount: int) -> None:
        credit, pair = self.exchange.credit, (maker.account.code, taker.account.code)
        clear = all("clearing" in order.account.modules for order in (maker, taker))
        granted = credit.unused(*pair), credit.unused(*reversed(pair))
        clearing = credit.clearing_room(*pair) if clear else None
        self._misses.append(Miss(self.seq, maker, taker, why, amount, granted, clearing))


class _Witness(Matcher):
    """The engine's own walk, which here also says why it passes an order over."""

    def __init__(self, playback: Playback, rules: Rules, credit: Credit) -> None:
        super().__init__(rules, credit)
        self._playback = playback

    def release(self, fills: Iterable[Fill]) -> None:
        super().release(fills := list(fills))
        for fill in fills:
            self._playback.note(fill.maker, fill.taker, "too_little", fill.amount)

    def _match(self, maker: Order, taker: Order, amount: int) -> Fill | None:
        fill = super()._match(maker, taker, amount)
        taker.account.blocked = 0  # that short cut would pass orders over unseen
        if fill is None or fill.amount < amount:
            self._playback.note(
                maker, taker, "shrunk" if fill else self._why(maker, taker, amount), amount
            )
        return fill

    def _why(self, maker: Order, taker: Order, amount: int) -> Why:
        if maker.account is taker.account:
            return "own"
        if self._credit.is_barred(maker.account.code, taker.account.code):
            return "cut"
        return "all_or_none" if maker.all_or_none and amount < maker.remaining else "no_room"
