"""Stores new orders with their commands, and waits for the engine's answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from matching.engine.journal import Line
from matching.models import Order
from matching.parameters import engine_rules
from matching.selectors.books import Book, BookView
from matching.services.gate import Gate
from matching.services.tickets import AnyTicket
from matching.session import inbox
from setfx.core import clock, sql
from setfx.core.display import in_each_language
from setfx.core.refusals import Refusal
from setfx.core.roles import Role
from setfx.core.words import Message
from setfx.members.access import require_role
from setfx.members.models import User

_FROM_THE_ENGINE = ("status", "why", "price", "amount", "remaining", "filled", "place")
_NEW: dict[str, Any] = {
    "peak": None,
    "min_amount": None,
    "seconds": None,
    "target_id": None,
    "all_or_none": False,
    "time_in_force": "day",
    "status": "pending",
    "why": "",
    "filled": 0,
    "place": 0,
}


@dataclass(frozen=True)
class Receipt:
    order: Order
    is_new: bool


def place_order(*, ticket: AnyTicket, actor: User) -> Receipt:
    """Store an order and wait for the engine. It is still pending if the engine is away."""
    (outcome,) = place_orders(tickets=[ticket], actor=actor)
    if isinstance(outcome, Refusal):
        raise outcome
    return outcome


def place_orders(*, tickets: Sequence[AnyTicket], actor: User) -> list[Receipt | Refusal]:
    outcomes = submit_orders(tickets=tickets, actor=actor)
    orders = (outcome.order for outcome in outcomes if isinstance(outcome, Receipt))
    if pending := {order.pk: order for order in orders if order.status == "pending"}:
        inbox.wait_until(lambda: _catch_up(pending))
    return [
        refusal_of(outcome.order)
        if isinstance(outcome, Receipt) and outcome.is_new and outcome.order.status == "refused"
        else outcome
        for outcome in outcomes
    ]


def refusal_of(order: Order) -> Refusal:
    """Say why the engine refused an order. For a hit, the book says which of its rules it broke."""
    if order.why == "not_first" and (row := order.target) and row.status == Order.Status.OPEN:
        view = BookView(order.user, Book(row.book, order.day, clock.now()))
        if row.all_or_none and order.amount < row.remaining:
            problem = _("That order is all or none, so a hit must take all of USD %(amount)s.")
            return Refusal(order.why, problem, field="amount", amount=row.remaining)
        if not view.can_take(row, order.amount):
            problem = _("You have no room for that amount with that order. Try a smaller one.")
            return Refusal(order.why, problem, field="amount")
    return engine_rules(order.day).refusal(order.why)


@transaction.atomic
def submit_orders(*, tickets: Sequence[AnyTicket], actor: User) -> list[Receipt | Refusal]:
    """Store orders, without waiting. A `client_id` that was seen before names its old order."""
    require_role(actor, Role.TRADER)
    gate = Gate(actor, inbox.stamp())
    rows: dict[str, sql.Row] = {}
    verdicts: list[Refusal | bool] = []
    for ticket in tickets:
        try:
            is_first = ticket.client_id not in rows
            if is_first:
                rows[ticket.client_id] = _row(ticket, gate)
            verdicts.append(is_first)
        except Refusal as refusal:
            verdicts.append(refusal)
    stored = _store(rows, gate)
    # Looked up last, and only if need be: a twin request may have stored one just now.
    others = {ticket.client_id for ticket in tickets} - stored.keys()
    earlier = Order.objects.filter(member=gate.member, client_id__in=others) if others else ()
    known = {order.client_id: order for order in earlier}
    outcomes: list[Receipt | Refusal] = []
    for ticket, verdict in zip(tickets, verdicts, strict=True):
        if ticket.client_id in known:
            outcomes.append(Receipt(known[ticket.client_id], is_new=False))
        elif isinstance(verdict, Refusal):
            outcomes.append(verdict)
        else:
            outcomes.append(Receipt(stored[ticket.client_id], is_new=verdict))
    return outcomes


def questions_about(ticket: AnyTicket, actor: User) -> list[Message]:
    """Check a ticket as its entry would, and say what looks like a slip. Nothing is stored."""
    if Order.objects.filter(member=actor.member, client_id=ticket.client_id).exists():
        return []
    gate = Gate(actor, clock.now())
    return gate.questions.about(ticket.terms(gate))


def _row(ticket: AnyTicket, gate: Gate) -> sql.Row:
    terms = ticket.terms(gate)
    receipt = {"day_id": gate.day.date, "received_at": gate.now, "remaining": terms["amount"]}
    sender, credential = (
        {"member_id": gate.member.pk, "user_id": gate.actor.pk},
        gate.actor.named_credential,
    )
    questions = list(map(in_each_language, gate.questions.about(terms)))
    receipt["questions"] = questions or None
    return _NEW | terms | receipt | sender | {"credential_id": credential and credential.pk}


def _store(rows: dict[str, sql.Row], gate: Gate) -> dict[str, Order]:
    """Store the orders whose `client_id` is new, and give those."""
    orders = {client_id: Order(**row) for client_id, row in rows.items()}
    for order in orders.values():
        order.member, order.user = gate.member, gate.actor
        order.credential = gate.actor.named_credential
    lines = {client_id: _line(order) for client_id, order in orders.items()}
    for client_id, order_id in inbox.post_orders(list(rows.values()), lines).items():
        orders[client_id].pk = order_id
    return {client_id: order for client_id, order in orders.items() if order.pk}


def _line(order: Order) -> Line:
    line = {"type": order.kind, "member": order.member.code, "amount": order.amount}
    if order.kind == Order.Kind.HIT:
        # With the price that was on screen, in case the order is amended meanwhile.
        return line | {"order": str(order.target_id), "price": str(order.price)}
    if order.kind == Order.Kind.JOIN:
        return line | {"call": str(order.target_id), "side": order.side}
    conditions: dict[str, object] = {
        "peak": order.peak,
        "min_amount": order.min_amount,
        "seconds": order.seconds,
        "all_or_none": order.all_or_none,
    }
    if order.kind == Order.Kind.ORDER and order.time_in_force == "ioc":
        conditions["time_in_force"] = "ioc"
    terms = {"book": order.book, "side": order.side, "price": str(order.price)}
    return line | terms | {key: value for key, value in conditions.items() if value}


def _catch_up(pending: dict[int, Order]) -> bool | None:
    """Copy in what the engine has done. True once it has done them all."""
    select = f"SELECT id, {', '.join(_FROM_THE_ENGINE)} FROM matching_order"
    # PostgreSQL plans a list of ids anew each time, which costs more than reading one order.
    ids = list(pending)
    which, asked = ("ANY(%s::bigint[])", ids) if ids[1:] else ("%s", ids[0])
    for order_id, *values in sql.query(
        f"{select} WHERE id = {which} AND status <> 'pending'", asked
    ):
        vars(pending.pop(order_id)).update(zip(_FROM_THE_ENGINE, values, strict=True))
    return None if pending else True
