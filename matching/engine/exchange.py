"""One day's books, and every command that changes them.

A command either raises a refusal, having changed nothing, or is carried out whole.
"""

from collections.abc import Callable, Iterable, Mapping, Set

from limits.credit import Credit
from matching.engine.book import Account, Book, Call, Fill, Order
from matching.engine.matcher import Matcher
from matching.engine.rules import BOOKS, Rules

MICROSECONDS = 10**6


class Exchange:
    def __init__(
        self,
        rules: Rules,
        credit: Credit,
        access: Mapping[str, Set[str]],
        matcher: Callable[[Rules, Credit], Matcher] = Matcher,
    ) -> None:
        self.rules = rules
        self.credit = credit
        self.accounts: dict[str, Account] = {}
        self.books = {name: Book(name, market) for name, market in BOOKS.items()}
        self.calls: dict[str, Book] = {}
        self.now = 0
        """Microseconds since midnight."""
        self._matcher = matcher(rules, credit)
        self._stopped: dict[str, str] = {}
        """For each market that is halted or closed, the refusal that it gives."""
        self._ids: set[str] = set()
        """Of all the day's orders. The orders themselves are dropped as they end."""
        self._places = 0
        self._fills: list[Fill] = []
        self._changed: list[Order] = []
        for member, modules in access.items():
            self.set_access(member, modules)

    def drain(self) -> tuple[list[Fill], list[Order]]:
        """Give the trades made and the orders changed since this was last called."""
        outcome = self._fills, self._changed
        self._fills, self._changed = [], []
        return outcome

    # What members do.

    def place(self, order: Order, least: int = 0) -> None:
        """Enter an order. Nothing trades unless `least` can: that makes it a sweep."""
        rules, side, account, price = self.rules, order.side, order.account, order.price
        # Most orders pass every check, reach nothing and simply rest. Each call would cost them a
        # tenth of their time, so that path makes only one.
        amount, facing = order.remaining, side.opposite.levels
        if (
            self._stopped
            or price <= 0
            or amount <= 0
            or price % rules.tick
            or amount % rules.lot
            or not side.book.needs <= account.modules
        ):
            self._check(order, price, amount)
        if order.id in self._ids:
            raise rules.refusal("duplicate_id")
        if order.peak is not None:
            rules.check_peak(order.peak, amount, order.all_or_none or order.immediate)
        if (
            (facing and facing[-1].rank >= -price * side.sign)
            or order.immediate
            or len(account.resting) >= rules.max_open_orders
        ):
            self._enter(order, self._plan(order, least))
            return
        self._ids.add(order.id)
        order.place = self._places = self._places + 1
        side.append(order)
        self._changed.append(order)

    def cancel(self, account: Account, order_id: str) -> None:
        order = account.resting.get(order_id)
        if order is None:
            raise self.rules.refusal("unknown_order")
        order.side.remove(order)
        order.status, order.why = "cancelled", "request"
        self._changed.append(order)

    def cancel_all(self, account: Account, book: str | None) -> None:
        for order in list(account.resting.values()):
            if book in {None, order.side.book.name}:
                self._end(order, "cancelled", "request")

    def amend(
        self,
        account: Account,
        order_id: str,
        price: int | None,
        amount: int | None,
        was: int | None = None,
    ) -> None:
        """Give an order a new price or open amount. With `was`, that much must still be open."""
        order = self._in_main_book(account, order_id)
        if was not in {None, order.remaining}:
            raise self.rules.refusal("order_changed")
        price = order.price if price is None else price
        amount = order.remaining if amount is None else amount
        self._check(order, price, amount)
        if order.peak:
            self.rules.check_peak_count(order.peak, amount)
        if price == order.price and amount <= order.remaining:
            order.remaining = amount
            self._changed.append(order)
            return
        order.side.remove(order)
        order.price, order.remaining = price, amount
        self._enter(order, self._plan(order))

    def hit(
        self, order_id: str, account: Account, target_id: str, amount: int, price: int | None
    ) -> None:
        """Trade with one named resting order. With a price, the order must still be at it."""
        owner = next((each for each in self.accounts.values() if target_id in each.resting), None)
        target = self._in_main_book(owner, target_id)
        if price not in {None, target.price}:
            raise self.rules.refusal("unknown_order")
        order = Order(order_id, account, target.side.opposite, target.price, amount, immediate=True)
        self._check(order, order.price, amount)
        if order_id in self._ids:
            raise self.rules.refusal("duplicate_id")
        fills = self._matcher.plan(order)
        if not fills or fills[0].maker is not target:
            self._matcher.release(fills)
            raise self.rules.refusal("not_first")
        if not target.side.is_alone(target):
            self._matcher.release(fills[1:])
            del fills[1:]
        self._enter(order, fills)

    def convene(self, order: Order, seconds: int) -> None:
        """Open a call at this order's price, under its id, with the order in it."""
        self.rules.check_call(order.remaining, seconds)
        main, terms = order.side.book, Call(order.price, self.now + seconds * MICROSECONDS)
        book = Book(main.name, main.market, terms)
        order.side = book.side(order.side.buy)
        self.place(order)
        self.calls[order.id] = book

    def join(self, order_id: str, account: Account, call_id: str, buy: bool, amount: int) -> None:
        book = self.calls.get(call_id)
        if book is None or book.call is None:
            raise self.rules.refusal("unknown_call")
        self.rules.check_call(amount)
        self.place(Order(order_id, account, book.side(buy), book.call.price, amount))

    # What the venue does.

    def advance(self, now: int) -> None:
        """Move the time on, never back, and end the calls that have run out."""
        self.now = max(self.now, now)
        if self.calls:
            self._end_calls(lambda book: not book.call or book.call.ends_at <= self.now)

    @property
    def next_call_end(self) -> int | None:
        return min((book.call.ends_at for book in self.calls.values() if book.call), default=None)

    def set_access(self, member: str, modules: Set[str]) -> None:
        """Admit a member or change its modules. A suspended member has none."""
        account = self.accounts.setdefault(
            member, Account(member, 1 << len(self.accounts), modules)
        )
        account.modules = modules
        self.forget_blocks()
        for order in list(account.resting.values()):
            if not order.side.book.needs <= modules:
                self._end(order, "cancelled", "no_access")

    def kill(self, account: Account, order_ids: Set[str], why: str) -> None:
        """Cancel those of these orders that still rest, for a kill switch or an intervention."""
        for order in list(account.resting.values()):
            if order.id in order_ids:
                self._end(order, "cancelled", why)

    def forget_blocks(self) -> None:
        """Call this whenever any room may have grown."""
        for account in self.accounts.values():
            account.blocked = 0

    def set_halted(self, market: str, halted: bool) -> None:
        if self._stopped.get(market) != "market_closed":
            self._stopped.pop(market, None)
            if halted:
                self._stopped[market] = "market_halted"

    def close(self, market: str) -> None:
        self._stopped[market] = "market_closed"
        self._end_calls(lambda book: book.market == market)
        self._expire(book for book in self.books.values() if book.market == market)

    # Checks.

    def _check(self, order: Order, price: int, amount: int) -> None:
        book = order.side.book
        if not book.needs <= order.account.modules:
            raise self.rules.refusal("no_access")
        if book.market in self._stopped:
            raise self.rules.refusal(self._stopped[book.market])
        self.rules.check_order(price, amount)

    def _in_main_book(self, owner: Account | None, order_id: str) -> Order:
        order = owner.resting.get(order_id) if owner else None
        if order is None:
            raise self.rules.refusal("unknown_order")
        if order.side.book.call:
            raise self.rules.refusal("call_order")
        return order

    def _why_it_cannot_rest(self, order: Order) -> str:
        if order.immediate:
            return "immediate"
        own = order.account.bit
        for level in order.side.opposite.levels_to(order.price, of=own):
            if level.recount() & own:
                return "own_order"
        return ""

    # Changes.

    def _plan(self, order: Order, least: int = 0) -> list[Fill]:
        fills = self._matcher.plan(order)
        if order.all_or_none:
            least = order.remaining
        if least and sum(fill.amount for fill in fills) < least:
            self._matcher.release(fills)
            fills = []
        if (
            len(order.account.resting) >= self.rules.max_open_orders
            and sum(fill.amount for fill in fills) < order.remaining
            and not self._why_it_cannot_rest(order)
        ):
            self._matcher.release(fills)
            raise self.rules.refusal("too_many_orders")
        return fills

    def _enter(self, order: Order, fills: list[Fill]) -> None:
        self._ids.add(order.id)
        self._fills += fills
        for fill in fills:
            maker, amount = fill.maker, fill.amount
            order.remaining -= amount
            order.filled += amount
            maker.remaining -= amount
            maker.filled += amount
            if not maker.remaining:
                maker.side.remove(maker)
                maker.status = "filled"
                self._changed.append(maker)
            elif amount == maker.peak or maker.side.book.call:
                maker.side.remove(maker)
                self._rest(maker)
            else:
                self._changed.append(maker)
        if order.remaining and not (why := self._why_it_cannot_rest(order)):
            self._rest(order)
            return
        order.status, order.why = ("cancelled", why) if order.remaining else ("filled", "")
        self._changed.append(order)

    def _rest(self, order: Order) -> None:
        order.place = self._places = self._places + 1
        order.side.append(order)
        self._changed.append(order)

    def _end(self, order: Order, status: str, why: str = "") -> None:
        order.side.remove(order)
        order.status, order.why = status, why
        self._changed.append(order)

    def _end_calls(self, is_over: Callable[[Book], bool]) -> None:
        over = [call_id for call_id, book in self.calls.items() if is_over(book)]
        self._expire(self.calls.pop(call_id) for call_id in over)

    def _expire(self, books: Iterable[Book]) -> None:
        for book in books:
            for order in [*book.bids, *book.offers]:
                self._end(order, "expired")
