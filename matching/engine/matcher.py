"""Works out what an incoming order would trade. No order is changed here."""

from collections.abc import Iterable

from limits.credit import Credit
from matching.engine.book import Fill, Order
from matching.engine.rules import Rules


class Matcher:
    """Every kind of order is planned by this one walk, so a trial can't differ from a real run."""

    def __init__(self, rules: Rules, credit: Credit) -> None:
        self._lot = rules.lot
        self._shrinks = rules.short_credit == "partial"
        self._credit = credit

    def plan(self, taker: Order) -> list[Fill]:
        """Give the trades open to an order, in sequence. Their credit is held until `release`."""
        fills: list[Fill] = []
        wanted, account = taker.remaining, taker.account
        opposite, open_to = taker.side.opposite, ~account.blocked
        worst = taker.price * opposite.sign
        for level in reversed(opposite.levels):  # as `levels_to`, without a generator's cost
            if level.rank < worst:
                break
            if not level.owners & open_to:
                continue
            turn: Iterable[Order] = level.orders
            left: dict[Order, int] = {}
            while turn:
                # Drips that gave a whole peak come round again, before any worse price.
                again = []
                for maker in turn:
                    if maker.account.bit & account.blocked:
                        continue
                    shown = remaining = maker.remaining
                    if maker.peak:
                        remaining = left.get(maker, remaining)
                        shown = min(maker.peak, remaining)
                    fill = self._match(maker, taker, shown if shown < wanted else wanted)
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
            if not fills:
                level.recount()  # so that the next such order needn't walk it
        return fills

    def release(self, fills: Iterable[Fill]) -> None:
        for fill in fills:
            maker, taker = fill.maker.account, fill.taker.account
            self._credit.use(maker.code, taker.code, -fill.amount, cleared=fill.cleared)
            taker.blocked = 0  # what it learnt while that credit was held may be wrong

    def _match(self, maker: Order, taker: Order, amount: int) -> Fill | None:
        """Give one trade, by the route that has room for it."""
        first, second, credit = maker.account, taker.account, self._credit
        clears = "clearing" in first.modules and "clearing" in second.modules
        if not maker.all_or_none or amount == maker.remaining:
            if clears and credit.take(first.code, second.code, amount, True):
                return Fill(maker, taker, maker.price, amount, True)
            if credit.take(first.code, second.code, amount, False):
                return Fill(maker, taker, maker.price, amount, False)
        clearing = credit.clearing_room(first.code, second.code) if clears else 0
        bilateral = credit.room(first.code, second.code)
        clearing -= clearing % self._lot
        bilateral -= bilateral % self._lot
        amount, cleared = max(clearing, bilateral), clearing >= bilateral
        if not amount:
            second.blocked |= first.bit
        elif self._shrinks and not maker.all_or_none:
            credit.use(first.code, second.code, amount, cleared=cleared)
            return Fill(maker, taker, maker.price, amount, cleared)
        return None
