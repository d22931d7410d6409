"""Amends and cancels resting orders. Each call says whether the engine has carried it out yet."""

from decimal import Decimal

from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from matching.models import Order
from matching.services.gate import Gate
from matching.session import inbox
from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.display import in_each_language
from setfx.core.refusals import BadInput, Refusal
from setfx.core.roles import Role
from setfx.core.validation import require_reason
from setfx.core.words import Message
from setfx.members.access import own_member, require_role
from setfx.members.models import User
from setfx.notices.services import notify, people
from setfx.schedule.days import current_day
from setfx.schedule.selectors import require_hours


def amend_order(
    *,
    order: Order,
    actor: User,
    price: Decimal | None = None,
    amount: int | None = None,
    was: int | None = None,
) -> bool:
    """Amend a resting order.

    `amount` is the new open amount. Only a smaller one, at the same price, keeps the place.
    With `was`, it is refused unless just that much is still open.

    The order is brought up to date in memory, and its `warnings` are then the amendment's.
    """
    require_role(actor, Role.TRADER, of=order.member)
    if price is None and amount is None:
        raise BadInput("no_change", _("Give a new price, a new amount, or both."))
    if order.status not in Order.LIVE:
        raise _is_over(order)
    with transaction.atomic():
        gate = Gate(actor, inbox.stamp())
        questions = _check_amendment(order, price, amount, gate)
        changes = {"price": price and str(price), "amount": amount, "was": was}
        given = {key: value for key, value in changes.items() if value}
        line = {"type": "amend", "member": order.member.code, "order": str(order.pk), **given}
        (command,) = inbox.post(gate.day, gate.now, actor, [line])
    refusal = inbox.answer_to(command)
    if refusal:
        raise gate.rules.refusal(refusal)
    order.refresh_from_db()
    order.questions = list(map(in_each_language, questions))
    return refusal is not None


def questions_about_amendment(
    order: Order, actor: User, price: Decimal | None, amount: int | None
) -> list[Message]:
    """Check an amendment as sending it would, and say what looks like a slip."""
    if order.status not in Order.LIVE:
        raise _is_over(order)
    return _check_amendment(order, price, amount, Gate(actor, clock.now()))


def _check_amendment(
    order: Order, price: Decimal | None, amount: int | None, gate: Gate
) -> list[Message]:
    require_hours(order.day, order.market, gate.now)
    price = order.price if price is None else price
    amount = order.remaining if amount is None else amount
    is_reduction = price == order.price and amount <= order.remaining
    gate.check(order.book, price, amount, new_price=price != order.price, is_reduction=is_reduction)
    terms = vars(order) | {"price": price, "amount": amount}
    return [] if is_reduction else gate.questions.about(terms)


def cancel_order(*, order: Order, actor: User, reason: str = "") -> bool:
    """Cancel an order. Cancelling a cancelled order is no error."""
    if command := submit_cancellation(order=order, actor=actor, reason=reason):
        if inbox.answer_to(command) is None:
            return False
        order.refresh_from_db()
    if order.status != Order.Status.CANCELLED:
        raise _is_over(order)
    return True


@transaction.atomic
def submit_cancellation(*, order: Order, actor: User, reason: str = "") -> int | None:
    """Store a cancellation, unless the order is already over. A halt doesn't stop it."""
    require_role(actor, Role.TRADER, Role.OPERATOR, of=order.member)
    if order.status not in Order.LIVE:
        return None
    now = inbox.stamp()
    require_hours(order.day, order.market, now)
    if actor.member is None:
        _account_for(order, actor, reason)
    line = {"type": "cancel", "member": order.member.code, "order": str(order.pk)}
    return inbox.post(order.day, now, actor, [line])[0]


def cancel_all(*, actor: User, book: str | None = None) -> bool:
    """Cancel all of the member's orders, in calls too; or just those of one book."""
    require_role(actor, Role.TRADER)
    with transaction.atomic():
        now = inbox.stamp()
        day = current_day(now)
        if not day.market_hours or now not in day.market_hours:
            return True  # nothing can be resting
        line = {"type": "cancel_all", "member": own_member(actor).code}
        (command,) = inbox.post(day, now, actor, [line | ({"book": book} if book else {})])
    return inbox.answer_to(command) is not None


def _account_for(order: Order, operator: User, reason: str) -> None:
    require_reason(reason)
    audit.record(
        "order.cancelled", actor=operator, subject=order, member=order.member, reason=reason
    )
    text = gettext_noop("An operator asked to cancel your order %(order)s: %(reason)s")
    message = Message(text, order=str(order), reason=reason)
    notify(
        people(order.member, Role.TRADER), message, topic=f"cancel {order}", url=reverse("orders")
    )


def _is_over(order: Order) -> Refusal:
    problem = _("The order is no longer open. Its state is: %(state)s.")
    return Refusal("not_open", problem, state=order.get_status_display())
