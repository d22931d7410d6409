"""What a trader can send to enter an order. Each kind checks itself, and gives its terms."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from matching.models import Order, Side
from matching.selectors.books import Book, BookView, open_calls, resting_at
from matching.services.gate import Gate
from setfx.core.refusals import BadInput, Refusal
from setfx.members.access import check_module
from setfx.members.models import Module

Terms = dict[str, Any]
"""Fields of an `Order`."""


@dataclass(frozen=True)
class Ticket:
    """A limit order."""

    client_id: str
    book: str
    side: str
    price: Decimal
    amount: int
    peak: int | None = None
    all_or_none: bool = False
    time_in_force: str = "day"

    def terms(self, gate: Gate) -> Terms:
        gate.check(self.book, self.price, self.amount)
        if self.peak is not None:
            has_conditions = self.all_or_none or self.time_in_force == Order.TimeInForce.IOC
            gate.rules.check_peak(self.peak, self.amount, has_conditions)
        return vars(self) | {"kind": "order"}


@dataclass(frozen=True)
class Sweep:
    client_id: str
    book: str
    side: str
    price: Decimal
    amount: int
    min_amount: int | None = None
    ref: int | None = None
    """The row of the book that it was taken from. That row's price has passed the band already."""

    def terms(self, gate: Gate) -> Terms:
        gate.check(self.book, self.price, self.amount, new_price=not self._is_at_its_row(gate))
        if (self.min_amount or 0) > self.amount:
            problem = _("The least amount can't be more than the amount.")
            raise BadInput("bad_amount", problem, field="min_amount")
        own = {name: value for name, value in vars(self).items() if name != "ref"}
        return own | {"kind": "sweep", "time_in_force": "ioc"}

    def _is_at_its_row(self, gate: Gate) -> bool:
        row = resting_at(gate.day, self.ref) if self.ref else None
        taken = self.book, opposite(self.side), self.price
        return row is not None and (row.book, row.side, row.price) == taken


@dataclass(frozen=True)
class SweepDown:
    """An accumulated sweep: all that is shown and dealable down to a row, at that row's price."""

    client_id: str
    ref: int
    min_amount: int | None = None

    def terms(self, gate: Gate) -> Terms:
        row = _row(self.ref, gate)
        amount = BookView(gate.actor, Book(row.book, gate.day, gate.now)).dealable_down_to(row)
        if not amount:
            raise Refusal("nothing_dealable", _("You can't deal with any order down to that row."))
        sweep = Sweep(
            self.client_id,
            row.book,
            opposite(row.side),
            row.price,
            amount,
            self.min_amount,
            self.ref,
        )
        return sweep.terms(gate)


@dataclass(frozen=True)
class Hit:
    client_id: str
    ref: int
    amount: int

    def terms(self, gate: Gate) -> Terms:
        row = _row(self.ref, gate)
        gate.check(row.book, row.price, self.amount, new_price=False)
        taking = _beside(row, self.client_id, opposite(row.side), self.amount)
        return taking | {"kind": "hit", "time_in_force": "ioc"}


@dataclass(frozen=True)
class Convening:
    client_id: str
    book: str
    side: str
    price: Decimal
    amount: int
    seconds: int

    def terms(self, gate: Gate) -> Terms:
        check_module(gate.member, Module.FIXED_PRICE)
        gate.rules.check_call(self.amount, self.seconds)
        gate.check(self.book, self.price, self.amount)
        return vars(self) | {"kind": "call"}


@dataclass(frozen=True)
class Joining:
    client_id: str
    call: int
    side: str
    amount: int

    def terms(self, gate: Gate) -> Terms:
        check_module(gate.member, Module.FIXED_PRICE)
        call = next((c for c in open_calls(gate.day, gate.now) if c.pk == self.call), None)
        if call is None:
            raise gate.rules.refusal("unknown_call")
        gate.rules.check_call(self.amount)
        gate.check(call.book, call.price, self.amount, new_price=False)
        return _beside(call, self.client_id, self.side, self.amount) | {"kind": "join"}


AnyTicket = Ticket | Sweep | SweepDown | Hit | Convening | Joining


def opposite(side: str) -> str:
    return Side.SELL.value if side == Side.BUY else Side.BUY.value


def describes(ticket: AnyTicket, order: Order) -> bool:
    """Say whether an order has the terms that a ticket gives."""
    return all(getattr(order, name, value) == value for name, value in vars(ticket).items())


def _row(ref: int, gate: Gate) -> Order:
    row = resting_at(gate.day, ref)
    if row is None:
        raise gate.rules.refusal("unknown_order")
    return row


def _beside(target: Order, client_id: str, side: str, amount: int) -> Terms:
    own = {"client_id": client_id, "side": side, "amount": amount}
    return own | {"book": target.book, "price": target.price, "target_id": target.pk}
