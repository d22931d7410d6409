"""Takes orders and cancellations, judges them by the clock at receipt, and stores them."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from decimal import Decimal
from functools import cache, cached_property

from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from matching import selectors
from matching.engine.journal import Line
from matching.engine.rules import BOOKS
from matching.models import Command, Order
from matching.parameters import PRICE_BAND, engine_rules
from matching.session import inbox
from setfx.core.money import to_cents
from setfx.core.refusals import Refusal
from setfx.core.roles import Role
from setfx.members.access import own_member, require_access, require_role
from setfx.members.models import User
from setfx.schedule.days import current_day
from setfx.schedule.selectors import halted_markets, require_hours


@dataclass(frozen=True)
class Ticket:
    client_id: str
    book: str
    side: str
    price: Decimal
    amount: int
    peak: int | None = None
    all_or_none: bool = False
    time_in_force: str = "day"


@dataclass(frozen=True)
class Receipt:
    order: Order
    is_new: bool


def place_order(*, ticket: Ticket, actor: User) -> Receipt:
    """Store an order and wait for the engine. It is still pending if the engine is away."""
    (outcome,) = place_orders(tickets=[ticket], actor=actor)
    if isinstance(outcome, Refusal):
        raise outcome
    return outcome


def place_orders(*, tickets: Sequence[Ticket], actor: User) -> list[Receipt | Refusal]:
    outcomes = submit_orders(tickets=tickets, actor=actor)
    ids = [outcome.order.pk for outcome in outcomes if isinstance(outcome, Receipt)]
    inbox.wait_for(Command.objects.filter(order__in=ids))
    orders = selectors.orders_seen_by(actor, with_trades=True).in_bulk(ids)
    return [_settle(o, orders[o.order.pk]) if isinstance(o, Receipt) else o for o in outcomes]


def submit_orders(*, tickets: Sequence[Ticket], actor: User) -> list[Receipt | Refusal]:
    """Store orders, without waiting. A `client_id` that was seen before names its old order."""
    require_role(actor, Role.TRADER)
    try:
        return _store(tickets, actor)
    except IntegrityError:
        return _store(tickets, actor)  # a twin request stored one of them first


def cancel_order(*, order: Order, actor: User) -> tuple[Order, bool]:
    """The order after its cancellation, and whether the engine has answered yet."""
    if command := submit_cancellation(order=order, actor=actor):
        if not inbox.wait_for(Command.objects.filter(pk=command.pk)):
            return order, False
        order = selectors.orders_seen_by(actor, with_trades=True).get(pk=order.pk)
    if order.status != Order.Status.CANCELLED:
        raise Refusal(
            "not_open",
            _("The order can't be cancelled. Its state is: %(state)s."),
            state=order.get_status_display(),
        )
    return order, True


@transaction.atomic
def submit_cancellation(*, order: Order, actor: User) -> Command | None:
    """Store a cancellation, unless the order is already over. A halt doesn't stop it."""
    require_role(actor, Role.TRADER, of=order.member)
    if order.status not in {Order.Status.PENDING, Order.Status.OPEN}:
        return None
    now = inbox.stamp()
    require_hours(order.day, order.market, now)
    line = {"type": "cancel", "member": order.member.code, "order": str(order.pk)}
    command = Command(day_id=order.day_id, line=line, actor=actor, received_at=now)
    inbox.post([command])
    return command


class _Gate:
    """The checks on entry, for orders received at one instant."""

    def __init__(self, actor: User, now: datetime) -> None:
        self.actor, self.now, self.day = actor, now, current_day(now)
        self.rules = engine_rules(self.day)
        self._require_open = cache(self._check_market)

    @cached_property
    def _reference(self) -> Decimal | None:
        return selectors.reference_price(self.now)

    def admit(self, ticket: Ticket) -> Order:
        self.rules.check_order(
            to_cents(ticket.price),
            ticket.amount,
            ticket.peak,
            all_or_none=ticket.all_or_none,
            immediate=ticket.time_in_force == Order.TimeInForce.IOC,
        )
        self._require_open(BOOKS[ticket.book])
        self._check_band(ticket.price)
        return Order(
            day=self.day,
            received_at=self.now,
            member=own_member(self.actor),
            user=self.actor,
            remaining=ticket.amount,
            **asdict(ticket),
        )

    def _check_market(self, market: str) -> None:
        require_access(self.actor, market)
        require_hours(self.day, market, self.now)
        if market in halted_markets():
            raise self.rules.refusal("market_halted")

    def _check_band(self, price: Decimal) -> None:
        band, reference = self.day.value(PRICE_BAND), self._reference
        if reference and abs(price - reference) * 100 > band * reference:
            raise Refusal(
                "price_band",
                _("The price is more than %(band)s %% away from the reference, %(reference)s."),
                field="price",
                band=band,
                reference=reference,
            )


@transaction.atomic
def _store(tickets: Sequence[Ticket], actor: User) -> list[Receipt | Refusal]:
    gate = _Gate(actor, inbox.stamp())
    seen = Order.objects.filter(member=actor.member, client_id__in=[t.client_id for t in tickets])
    known = {order.client_id: order for order in seen}
    outcomes: list[Receipt | Refusal] = []
    for ticket in tickets:
        is_new = ticket.client_id not in known
        try:
            if is_new:
                known[ticket.client_id] = gate.admit(ticket)
            outcomes.append(Receipt(known[ticket.client_id], is_new))
        except Refusal as refusal:
            outcomes.append(refusal)
    orders = Order.objects.bulk_create(order for order in known.values() if order.pk is None)
    inbox.post(
        [
            Command(day=gate.day, line=_line(order), actor=actor, order=order, received_at=gate.now)
            for order in orders
        ]
    )
    return outcomes


def _line(order: Order) -> Line:
    conditions = {
        "peak": order.peak,
        "all_or_none": order.all_or_none,
        "time_in_force": order.time_in_force == Order.TimeInForce.IOC and "ioc",
    }
    return {
        "type": "order",
        "id": str(order.pk),
        "member": order.member.code,
        "book": order.book,
        "side": order.side,
        "price": str(order.price),
        "amount": order.amount,
        **{key: value for key, value in conditions.items() if value},
    }


def _settle(receipt: Receipt, order: Order) -> Receipt | Refusal:
    if receipt.is_new and order.status == Order.Status.REFUSED:
        return engine_rules(order.day).refusal(order.why)
    return Receipt(order, receipt.is_new)
