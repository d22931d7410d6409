"""A member's risk users cap its orders, or stop them altogether."""

from decimal import Decimal

from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from matching.models import Command, Order, OrderGuard
from matching.session import controls, inbox
from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.periods import date_of
from setfx.core.refusals import BadInput
from setfx.core.roles import Role
from setfx.core.words import Message
from setfx.members.access import own_member, require_role
from setfx.members.models import User
from setfx.notices.services import clear, notify, people

_CANCELLATIONS = ("cancel", "cancel_all")


@transaction.atomic
def set_caps(
    *,
    actor: User,
    trader: User | None = None,
    max_amount: int | None = None,
    max_distance: Decimal | None = None,
    reason: str = "",
) -> OrderGuard:
    """Replace both caps. They judge what is sent from now on, and leave resting orders alone."""
    guard = _locked(actor, trader)
    if max_amount is not None and max_amount <= 0:
        raise BadInput("bad_amount", _("It must be above zero."), field="max_amount")
    if max_distance is not None and not 0 < max_distance <= 100:
        problem = _("It must be above zero, and at most %(most)s.")
        raise BadInput("out_of_range", problem, field="max_distance", most=100)
    guard.max_amount, guard.max_distance = max_amount, max_distance
    audit.save("guard.capped", guard, actor=actor, reason=reason)
    return guard


def stop_orders(*, actor: User, trader: User | None = None, reason: str = "") -> OrderGuard:
    """Throw the kill switch, and wait a moment for the engine to cancel what was resting."""
    guard, command = submit_stop(actor=actor, trader=trader, reason=reason)
    if command:
        inbox.answer_to(command)
    return guard


@transaction.atomic
def submit_stop(
    *, actor: User, trader: User | None = None, reason: str = ""
) -> tuple[OrderGuard, int | None]:
    """Throw the kill switch. Once this commits, none of those orders trades, engine or no engine.

    It also gives the command that cancels the resting ones, if there are any.
    """
    guard = _locked(actor, trader)
    if guard.stopped_at:
        return guard, None
    locks.hold(locks.Lock.INBOX)  # orders on their way in are now stored; later ones see the switch
    guard.stopped_at = clock.now()
    _refuse_waiting(guard)
    own = Order.objects.filter(member=guard.member, **({"user": trader} if trader else {}))
    resting = own.filter(day=date_of(guard.stopped_at), status=Order.Status.OPEN)
    ids = [str(pk) for pk in resting.order_by("id").values_list("pk", flat=True)]
    audit.save("guard.stopped", guard, actor=actor, reason=reason, count=len(ids))
    _tell(guard, actor, gettext_noop("%(user)s threw the kill switch for %(whom)s."))
    line = {"type": "kill", "member": guard.member.code, "orders": ids, "why": "kill_switch"}
    return guard, controls.post(line, actor) if ids else None


@transaction.atomic
def lift_stop(*, actor: User, trader: User | None = None, reason: str = "") -> OrderGuard:
    """Lift a kill switch.

    The member's switch and each trader's are lifted one by one. Lifting again is no error.
    """
    guard = _locked(actor, trader)
    if guard.stopped_at:
        guard.stopped_at = None
        audit.save("guard.lifted", guard, actor=actor, reason=reason)
        _tell(guard, actor, gettext_noop("%(user)s lifted the kill switch for %(whom)s."))
    return guard


def _locked(actor: User, trader: User | None) -> OrderGuard:
    require_role(actor, Role.RISK, of=own_member(trader) if trader else None)
    locks.hold(locks.Lock.CREDIT)  # a batch in flight finishes first
    whose = {"member": own_member(actor), "trader": trader}
    return OrderGuard.objects.filter(**whose).first() or OrderGuard(**whose)


def _refuse_waiting(guard: OrderGuard) -> None:
    """Answer what the engine has yet to run, so that lifting the switch can't bring it back."""
    sender = {"actor": guard.trader} if guard.trader else {"actor__member": guard.member}
    waiting = Command.objects.filter(is_waiting=True, is_control=False, **sender)
    refused = [command for command in waiting if command.line["type"] not in _CANCELLATIONS]
    orders = Order.objects.filter(pk__in=[command.order_id for command in refused])
    orders.update(status=Order.Status.REFUSED, why="kill_switch")
    answered = Command.objects.filter(pk__in=[command.pk for command in refused])
    answered.update(is_waiting=False, refusal="kill_switch")


def _tell(guard: OrderGuard, actor: User, text: str) -> None:
    everyone = people(guard.member, Role.TRADER, Role.RISK).exclude(pk=actor.pk)
    if guard.trader:
        everyone = everyone.filter(Q(pk=guard.trader.pk) | Q(roles__contains=[Role.RISK]))
    news, topic = Message(text, user=actor, whom=guard), f"guard {guard.pk} {guard.version}"
    clear(*(f"guard {guard.pk} {version}" for version in range(guard.version)))
    notify(everyone, news, topic=topic, url=reverse("home"))
