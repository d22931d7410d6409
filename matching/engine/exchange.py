"""One day's books, and every command that changes them.

A command either raises a refusal, having changed nothing, or is carried out whole.
"""

from collections.abc import Callable, Iterable, Mapping, Set

from limits.credit import Credit
from matching.engine.book import Book, Call, Fill, Order
from matching.engine.matcher import Matcher
from matching.engine.rules import BOOKS, Rules

MICROSECONDS = 10**6


class Exchange:
    def __init__(self, rules: Rules, credit: Credit, access: Mapping[str, Set[str]]) -> None:
        self.rules = rules
        self.credit = credit
        self.access = dict(access)
        self.books = {name: Book(name, market) for name, market in BOOKS.items()}
        self.calls: dict[str, Call] = {}
        self.halted: set[str] = set()
        self.closed: set[str] = set()
        self.now = 0
        """Microseconds since midnight."""
        self._matcher = Matcher(rules, credit, self.access)
        self._resting: dict[str, dict[str, Order]] = {member: {} for member in access}
        self._orders: dict[str, Order] = {}
        self._places = 0
        self._fills: list[Fill] = []
        self._changed: dict[Order, None] = {}

    def drain(self) -> tuple[list[Fill], list[Order]]:
        """The trades made and the orders changed since this was last called."""
        outcome = self._fills, list(self._changed)
        self._fills, self._changed = [], {}
        return outcome

    # What members do.

    def place(self, order: Order, least: int = 0) -> None:
        """Enter an order. Nothing trades unless `least` can: that makes it a sweep."""
        self._check_entry(order)
        self._enter(order, self._plan(order, least))

    def cancel(self, member: str, order_id: str) -> None:
        self._end(self._own_order(member, order_id), "cancelled", "request")

    def amend(self, member: str, order_id: str, price: int | None, amount: int | None) -> None:
        order = self._own_order(member, order_id)
        if isinstance(order.book, Call):
            raise self.rules.refusal("call_order")
        self._check_may_trade(member, order.book)
        price = order.price if price is None else price
        amount = order.remaining if amount is None else amount
        self.rules.check_price(price)
        self.rules.check_amount(amount)
        if price == order.price and amount <= order.remaining:
            order.remaining = amount
            self._changed[order] = None
            return
        self._lift(order)
        order.price, order.remaining = price, amount
        self._enter(order, self._plan(order))

    def hit(self, order_id: str, member: str, target_id: str, amount: int) -> None:
        target = self._orders.get(target_id)
        if target is None or target.status != "open":
            raise self.rules.refusal("unknown_order")
        if isinstance(target.book, Call):
            raise self.rules.refusal("call_order")
        book = target.book
        order = Order(order_id, member, book, not target.buy, target.price, amount, immediate=True)
        self._check_entry(order)
        fills = self._matcher.plan(order)
        if not fills or fills[0].maker is not target:
            self._matcher.release(fills)
            raise self.rules.refusal("not_first")
        if not book.side(target.buy).is_alone(target):
            self._matcher.release(fills[1:])
            del fills[1:]
        self._enter(order, fills)

    def convene(self, order: Order, seconds: int) -> None:
        """Open a call at this order's price, under its id, with the order in it."""
        shortest, longest = self.rules.call_seconds
        if not shortest <= seconds <= longest:
            raise self.rules.refusal("bad_call", "seconds")
        call = order.book = Call(order.book, order.price, self.now + seconds * MICROSECONDS)
        self.place(order)
        self.calls[order.id] = call

    def join(self, order_id: str, member: str, call_id: str, buy: bool, amount: int) -> None:
        call = self.calls.get(call_id)
        if call is None:
            raise self.rules.refusal("unknown_call")
        self.place(Order(order_id, member, call, buy, call.price, amount))

    # What the venue does.

    def advance(self, now: int) -> None:
        """Move the time on, never back, and end the calls that have run out."""
        self.now = max(self.now, now)
        if self.calls:
            self._end_calls(lambda call: call.ends_at <= self.now)

    def set_access(self, member: str, modules: Set[str]) -> None:
        """Admit a member or change its modules. A suspended member has none."""
        self.access[member] = modules
        for order in list(self._resting.setdefault(member, {}).values()):
            if not self._has_access(member, order.book):
                self._end(order, "cancelled", "no_access")

    def close(self, market: str) -> None:
        self.closed.add(market)
        self._end_calls(lambda call: call.market == market)
        self._expire(book for book in self.books.values() if book.market == market)

    # Checks.

    def _check_entry(self, order: Order) -> None:
        self._check_may_trade(order.member, order.book)
        if order.id in self._orders:
            raise self.rules.refusal("duplicate_id")
        self.rules.check_order(
            order.price,
            order.remaining,
            order.peak,
            all_or_none=order.all_or_none,
            immediate=order.immediate,
        )
        least, most = self.rules.call_amount
        if isinstance(order.book, Call) and not least <= order.remaining <= most:
            raise self.rules.refusal("bad_call", "amount")

    def _check_may_trade(self, member: str, book: Book) -> None:
        if not self._has_access(member, book):
            raise self.rules.refusal("no_access")
        if book.market in self.closed:
            raise self.rules.refusal("market_closed")
        if book.market in self.halted:
            raise self.rules.refusal("market_halted")

    def _has_access(self, member: str, book: Book) -> bool:
        modules = self.access[member]
        return book.market in modules and (not isinstance(book, Call) or "fixed_price" in modules)

    def _own_order(self, member: str, order_id: str) -> Order:
        order = self._resting[member].get(order_id)
        if order is None:
            raise self.rules.refusal("unknown_order")
        return order

    def _why_it_cannot_rest(self, order: Order) -> str:
        if order.immediate:
            return "immediate"
        for level in order.book.side(not order.buy).levels_to(order.price):
            if any(other.member == order.member for other in level):
                return "own_order"
        return ""

    # Changes.

    def _plan(self, order: Order, least: int = 0) -> list[Fill]:
        fills = self._matcher.plan(order)
        traded = sum(fill.amount for fill in fills)
        if traded < (order.remaining if order.all_or_none else least):
            self._matcher.release(fills)
            fills, traded = [], 0
        if (
            len(self._resting[order.member]) >= self.rules.max_open_orders
            and traded < order.remaining
            and not self._why_it_cannot_rest(order)
        ):
            self._matcher.release(fills)
            raise self.rules.refusal("too_many_orders")
        return fills

    def _enter(self, order: Order, fills: list[Fill]) -> None:
        self._orders[order.id] = order
        self._changed[order] = None
        for fill in fills:
            order.remaining -= fill.amount
            self._take_from(fill.maker, fill.amount)
        self._fills += fills
        if not order.remaining:
            order.status = "filled"
        elif why := self._why_it_cannot_rest(order):
            order.status, order.why = "cancelled", why
        else:
            self._rest(order)

    def _take_from(self, maker: Order, amount: int) -> None:
        loses_place = amount == maker.visible or isinstance(maker.book, Call)
        maker.remaining -= amount
        self._changed[maker] = None
        if not maker.remaining:
            self._end(maker, "filled")
        elif loses_place:
            self._lift(maker)
            self._rest(maker)

    def _rest(self, order: Order) -> None:
        self._places += 1
        order.place = self._places
        order.book.side(order.buy).append(order)
        self._resting[order.member][order.id] = order

    def _lift(self, order: Order) -> None:
        order.book.side(order.buy).remove(order)
        del self._resting[order.member][order.id]

    def _end(self, order: Order, status: str, why: str = "") -> None:
        self._lift(order)
        order.status, order.why = status, why
        self._changed[order] = None

    def _end_calls(self, is_over: Callable[[Call], bool]) -> None:
        over = [call_id for call_id, call in self.calls.items() if is_over(call)]
        self._expire(self.calls.pop(call_id) for call_id in over)

    def _expire(self, books: Iterable[Book]) -> None:
        for book in books:
            for order in [*book.bids, *book.offers]:
                self._end(order, "expired")
