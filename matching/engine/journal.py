"""The journal's lines, and what each one does to an exchange. See docs/formats.md."""

from collections.abc import Callable, Collection
from datetime import time
from decimal import Decimal
from functools import partial
from typing import Any, Literal

from pydantic import Field

from limits.credit import Credit
from matching.engine.book import Account, Order
from matching.engine.exchange import MICROSECONDS, Exchange
from matching.engine.matcher import Matcher
from matching.engine.rules import BOOKS, MARKETS, MODULES, Rules
from setfx.core.documents import Amount, Document, LocalTime, Price, validate
from setfx.core.money import from_cents, to_cents
from setfx.core.numbers import exact_amount, exact_price
from setfx.core.refusals import BadInput
from setfx.core.words import excerpt

FORMAT = 1
Line = dict[str, Any]
_USUAL = Rules()


class MalformedLine(Exception):
    """Not a command at all, as opposed to a command that the rules refuse."""


class _OpeningRules(Document):
    lot: Amount = Field(_USUAL.lot, gt=0)
    tick: Price = Field(from_cents(_USUAL.tick), gt=Decimal(0))
    short_credit: Literal["skip", "partial"] = _USUAL.short_credit
    max_open_orders: Amount = _USUAL.max_open_orders
    call_amount: tuple[Amount, Amount] = _USUAL.call_amount
    call_seconds: tuple[Amount, Amount] = _USUAL.call_seconds
    max_peaks: Amount | None = _USUAL.max_peaks


class _Opening(Document):
    type: Literal["open"]
    format: Literal[1] = 1
    at: LocalTime = time(8)
    members: list[str]
    access: dict[str, frozenset[str]] = Field(default_factory=dict)
    rules: _OpeningRules = _OpeningRules()
    bilateral: dict[str, dict[str, Amount]] = Field(default_factory=dict)
    clearing: dict[str, Amount] = Field(default_factory=dict)
    halted: frozenset[str] = frozenset()


def open_exchange(line: object, matcher: Callable[[Rules, Credit], Matcher] = Matcher) -> Exchange:
    """Start a day from the journal's first line."""
    try:
        opening = validate(_Opening, line)
    except BadInput as refusal:
        raise MalformedLine(f"the first line must open the day ({refusal})") from None
    rules = Rules(**{**dict(opening.rules), "tick": to_cents(opening.rules.tick)})
    access = {member: opening.access.get(member, MODULES) for member in opening.members}
    exchange = Exchange(rules, Credit(opening.bilateral, opening.clearing), access, matcher)
    for market in opening.halted:
        exchange.set_halted(market, True)
    exchange.advance(_microseconds(opening.at))
    return exchange


def apply(exchange: Exchange, line: object) -> None:
    """Run any later line. Raises a `Refusal` if it breaks a rule."""
    if not isinstance(line, dict):
        raise MalformedLine("expected a JSON object")
    kind = line.get("type")
    if not isinstance(kind, str) or kind not in _COMMANDS:
        raise MalformedLine(
            f"unknown type {excerpt(kind)!r}; after the first line, use {', '.join(_COMMANDS)}"
        )
    command, required = _COMMANDS[kind]
    if missing := [key for key in required.split() if key not in line]:
        raise MalformedLine(f"missing field {', '.join(map(repr, missing))}")
    fields = _Fields(exchange, line)
    if "at" in line:
        exchange.advance(fields.time("at"))
    command(exchange, fields)


def _microseconds(at: time) -> int:
    return ((at.hour * 60 + at.minute) * 60 + at.second) * MICROSECONDS + at.microsecond


class _Fields:
    """A line's values, each refused unless it is of the right kind."""

    def __init__(self, exchange: Exchange, line: Line) -> None:
        self._exchange = exchange
        self._refusal = exchange.rules.refusal
        self._line = line

    def has(self, key: str) -> bool:
        return self._line.get(key) is not None

    def id(self, key: str = "id") -> str:
        if type(self._line[key]) not in {str, int}:
            raise self._refusal("bad_value", key)
        return str(self._line[key])

    def one_of(self, key: str, choices: Collection[str], code: str = "bad_value") -> str:
        value = self._line[key]
        if not isinstance(value, str) or value not in choices:
            raise self._refusal(code, key)
        return value

    def member(self, key: str = "member") -> Account:
        return self._exchange.accounts[self.one_of(key, self._exchange.accounts, "unknown_member")]

    def book(self) -> str:
        return self.one_of("book", BOOKS, "unknown_book")

    def market(self) -> str:
        return self.one_of("market", MARKETS, "unknown_book")

    def buy(self) -> bool:
        return self.one_of("side", ("buy", "sell")) == "buy"

    def amount(self, key: str = "amount") -> int:
        return exact_amount(self._line[key])

    def price(self) -> int:
        return to_cents(exact_price(self._line["price"]))

    def flag(self, key: str) -> bool:
        if self.has(key) and not isinstance(self._line[key], bool):
            raise self._refusal("bad_value", key)
        return bool(self._line.get(key))

    def names(self, key: str) -> frozenset[str]:
        names = self._line[key]
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise self._refusal("bad_value", key)
        return frozenset(names)

    def time(self, key: str) -> int:
        try:
            return _microseconds(time.fromisoformat(self._line[key]))
        except (TypeError, ValueError):
            raise self._refusal("bad_value", key) from None

    def order(self) -> Order:
        side = self._exchange.books[self.book()].side(self.buy())
        return Order(self.id(), self.member(), side, self.price(), self.amount())


def _order(exchange: Exchange, fields: _Fields) -> None:
    order = fields.order()
    order.all_or_none = fields.flag("all_or_none")
    if fields.has("peak"):
        order.peak = fields.amount("peak")
    if fields.has("time_in_force"):
        order.immediate = fields.one_of("time_in_force", ("day", "ioc")) == "ioc"
    exchange.place(order)


def _cancel(exchange: Exchange, fields: _Fields) -> None:
    exchange.cancel(fields.member(), fields.id("order"))


def _cancel_all(exchange: Exchange, fields: _Fields) -> None:
    exchange.cancel_all(fields.member(), fields.book() if fields.has("book") else None)


def _amend(exchange: Exchange, fields: _Fields) -> None:
    if not (fields.has("price") or fields.has("amount")):
        raise MalformedLine("missing field 'price' or 'amount'")
    price = fields.price() if fields.has("price") else None
    amount = fields.amount() if fields.has("amount") else None
    was = fields.amount("was") if fields.has("was") else None
    exchange.amend(fields.member(), fields.id("order"), price, amount, was)


def _hit(exchange: Exchange, fields: _Fields) -> None:
    price = fields.price() if fields.has("price") else None
    exchange.hit(fields.id(), fields.member(), fields.id("order"), fields.amount(), price)


def _sweep(exchange: Exchange, fields: _Fields) -> None:
    order = fields.order()
    order.immediate = True
    exchange.place(order, fields.amount("min_amount") if fields.has("min_amount") else 0)


def _call(exchange: Exchange, fields: _Fields) -> None:
    exchange.convene(fields.order(), fields.amount("seconds"))


def _join(exchange: Exchange, fields: _Fields) -> None:
    exchange.join(fields.id(), fields.member(), fields.id("call"), fields.buy(), fields.amount())


def _cut(exchange: Exchange, fields: _Fields) -> None:
    member, counterparty = fields.member(), fields.member("counterparty")
    if member == counterparty:
        raise exchange.rules.refusal("bad_value", "counterparty")
    exchange.credit.cut(member.code, counterparty.code)


def _limit(exchange: Exchange, fields: _Fields) -> None:
    grantor = fields.id("grantor") if fields.has("grantor") else None
    exchange.credit.grant(grantor, fields.id("counterparty"), fields.amount())
    exchange.forget_blocks()


def _use(sign: int, exchange: Exchange, fields: _Fields) -> None:
    buyer, seller, amount = fields.member("buyer"), fields.member("seller"), fields.amount()
    exchange.credit.use(buyer.code, seller.code, sign * amount, cleared=fields.flag("cleared"))
    exchange.forget_blocks()


def _member(exchange: Exchange, fields: _Fields) -> None:
    exchange.set_access(fields.id("member"), fields.names("modules"))


def _kill(exchange: Exchange, fields: _Fields) -> None:
    why = fields.one_of("why", ("kill_switch", "intervention"))
    exchange.kill(fields.member(), fields.names("orders"), why)


_ORDER = "id member book side price amount"
_COMMANDS: dict[str, tuple[Callable[[Exchange, _Fields], None], str]] = {
    "order": (_order, _ORDER),
    "cancel": (_cancel, "member order"),
    "cancel_all": (_cancel_all, "member"),
    "amend": (_amend, "member order"),
    "hit": (_hit, "id member order amount"),
    "sweep": (_sweep, _ORDER),
    "call": (_call, f"{_ORDER} seconds"),
    "join": (_join, "id member call side amount"),
    "cut": (_cut, "member counterparty"),
    "limit": (_limit, "counterparty amount"),
    "use": (partial(_use, 1), "buyer seller amount"),
    "release": (partial(_use, -1), "buyer seller amount"),
    "member": (_member, "member modules"),
    "kill": (_kill, "member orders why"),
    "halt": (lambda exchange, fields: exchange.set_halted(fields.market(), True), "market"),
    "resume": (lambda exchange, fields: exchange.set_halted(fields.market(), False), "market"),
    "close": (lambda exchange, fields: exchange.close(fields.market()), "market"),
    "time": (lambda exchange, fields: None, "at"),
    "end": (lambda exchange, fields: None, ""),
}
