"""Works out what an incoming order would trade. The book is read here, never changed."""

from collections.abc import Iterable, Mapping, Set

from limits.credit import Credit
from matching.engine.book import Fill, Order
from matching.engine.rules import Rules


class Matcher:
    """Every kind of order is planned by this one walk, so a trial can't differ from a real run."""

    def __init__(self, rules: Rules, credit: Credit, access: Mapping[str, Set[str]]) -> None:
        self._rules = rules
        self._credit = credit
        self._access = access

    def plan(self, taker: Order) -> list[Fill]:
        """The trades open to an order, in sequence. Their credit is held until `release`."""
        fills: list[Fill] = []
        wanted = taker.remaining
        for level in taker.book.side(not taker.buy).levels_to(taker.price):
            turn: Iterable[Order] = level
            left: dict[Order, int] = {}
            while turn:
                # Drips that gave a whole peak come round again, before any worse price.
                again = []
                for maker in turn:
                    remaining = left.get(maker, maker.remaining)
                    shown = min(maker.peak or remaining, remaining)
                    fill = self._match(maker, taker, min(shown, wanted))
                    if fill is None:
                        continue
                    fills.append(fill)
                    wanted -= fill.amount
                    if not wanted:
                        return fills
                    if fill.amount == shown < remaining:
                        left[maker] = remaining - shown
                        again.append(maker)
                turn = again
        return fills

    def release(self, fills: Iterable[Fill]) -> None:
        for maker, taker, _, amount, cleared in fills:
            self._credit.use(maker.member, taker.member, -amount, cleared=cleared)

    def _match(self, maker: Order, taker: Order, amount: int) -> Fill | None:
        first, second = maker.member, taker.member
        clears = "clearing" in self._access[first] and "clearing" in self._access[second]
        clearing = self._credit.clearing_room(first, second) if clears else 0
        cleared = clearing >= amount
        if not cleared and (bilateral := self._credit.room(first, second)) < amount:
            if self._rules.short_credit == "skip":
                return None
            clearing -= clearing % self._rules.lot
            bilateral -= bilateral % self._rules.lot
            amount, cleared = max(clearing, bilateral), clearing >= bilateral
        if not amount or (maker.all_or_none and amount < maker.remaining):
            return None
        self._credit.use(first, second, amount, cleared=cleared)
        return Fill(maker, taker, maker.price, amount, cleared)
