"""One operator proposes an intervention, or members ask late. Another operator decides."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, time
from functools import partial
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.dispatch import receiver
from django.utils.translation import gettext_noop as _

from matching.lifecycle.consents import asker_of
from matching.models import Consent, Order
from matching.signals import late_request_agreed, request_dropped
from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.display import in_each_language
from setfx.core.market_lock import lock_last
from setfx.core.refusals import BadInput, Refusal
from setfx.core.roles import Role
from setfx.core.validation import require_reason
from setfx.core.words import Message
from setfx.interventions.kinds import Plan, no_window, plan_of
from setfx.interventions.models import Intervention
from setfx.members import second_person
from setfx.members.access import require_role
from setfx.members.models import User
from setfx.notices.requests import End, Request
from setfx.notices.services import people
from setfx.schedule.days import current_day
from setfx.schedule.models import Day

_Status = Intervention.Status
_ENDS: dict[str, End] = {
    _Status.APPROVED: End.AGREED,
    _Status.REJECTED: End.DECLINED,
    _Status.WITHDRAWN: End.WITHDRAWN,
    _Status.LAPSED: End.LAPSED,
}


def annulment_of(*, trades: Sequence[str] = (), order: int | None = None) -> Intervention:
    """Draft the annulment of these trades, or of all of an order's. Nothing is stored."""
    if bool(trades) == (order is not None):
        raise BadInput(
            "bad_trades",
            _("Give the codes of some trades, or else the number of one order."),
            field="trades",
        )
    draft = Intervention(kind=Intervention.Kind.ANNUL_TRADES)
    draft.trades = list(dict.fromkeys(code.upper() for code in trades))
    if order is not None:
        draft.order = Order.objects.filter(pk=order).first()
        if draft.order is None:
            problem = _("There is no order %(order)s.")
            raise BadInput("unknown_order", problem, field="order", order=str(order))
    return draft


def extension_of(*, what: str, until: time, text: str = "") -> Intervention:
    today = current_day(clock.now())
    return Intervention(kind=Intervention.Kind.EXTEND, day=today, what=what, until=until, text=text)


def voiding_of(*, date: date) -> Intervention:
    now = clock.now()
    day = current_day(now) if date == now.date() else Day.objects.filter(date=date).first()
    if day is None:
        raise no_window()
    return Intervention(kind=Intervention.Kind.VOID_WINDOW, day=day)


@transaction.atomic
def propose(*, draft: Intervention, actor: User, reason: str) -> Intervention:
    """Propose an intervention.

    The same proposal again, while the first still waits, is that one.
    """
    require_role(actor, Role.OPERATOR)
    require_reason(reason)
    locks.hold(locks.Lock.INTERVENTIONS)
    plan_of(draft).check()
    terms = (
        "kind",
        "order",
        "day",
        "what",
        "until",
        "text",
        "rates",
        *(() if draft.order else ["trades"]),
    )
    waiting = Intervention.objects.filter(status=_Status.PROPOSED, proposed_by=actor, reason=reason)
    same = waiting.filter(**{term: getattr(draft, term) for term in terms}).first()
    return same or file_proposal(draft, actor, reason)


def approval_refusal(intervention: Intervention, actor: User) -> Refusal | None:
    if intervention.proposed_by_id == actor.pk:
        return Refusal("own_intervention", _("A second operator has to approve what you proposed."))
    refusal = second_person.refusal(actor, intervention, "intervention.proposed")
    if request := intervention.request:
        return refusal or second_person.refusal(actor, request, "request.asked")
    return refusal


@lock_last
def approve(
    *, intervention: Intervention, actor: User, trades_seen: int | None = None
) -> Intervention:
    """Approve an intervention, and carry it out.

    `trades_seen` is how many trades the approver was shown: an order can go on trading.
    """
    intervention = _undecided(intervention, actor)
    if refusal := approval_refusal(intervention, actor):
        raise refusal
    plan = plan_of(intervention)
    plan.check()
    if trades_seen not in {None, len(intervention.trades)}:
        raise Refusal("stale_form", _("Its trades have changed since you looked. Look again."))
    _decide(plan, _Status.APPROVED, actor, intervention.reason)
    plan.carry_out(actor)
    return intervention


@lock_last
def reject(*, intervention: Intervention, actor: User, reason: str = "") -> Intervention:
    intervention = _undecided(intervention, actor)
    if intervention.proposed_by_id == actor.pk:
        raise Refusal("own_intervention", _("You proposed this, so withdraw it instead."))
    _turn_down(intervention, _Status.REJECTED, actor, reason)
    return intervention


@lock_last
def withdraw(*, intervention: Intervention, actor: User) -> Intervention:
    intervention = _undecided(intervention, actor)
    if intervention.proposed_by_id != actor.pk:
        raise Refusal(
            "not_own_intervention", _("Somebody else proposed this, so reject it instead.")
        )
    _turn_down(intervention, _Status.WITHDRAWN, actor, None)
    return intervention


def lapse_what_is_impossible() -> None:
    """Close each proposal that the clock, or what has happened to its trades, has overtaken."""
    for waiting in Intervention.objects.filter(status=_Status.PROPOSED):
        if obstacle(plan_of(waiting)):
            _lapse_if_impossible(waiting)


@lock_last
def _lapse_if_impossible(intervention: Intervention) -> None:
    waiting = _locked(intervention)
    if waiting.status == _Status.PROPOSED and (why := obstacle(plan_of(waiting))):
        _turn_down(waiting, _Status.LAPSED, User.objects.system(), why.message)


def obstacle(plan: Plan) -> Refusal | None:
    try:
        plan.check()
    except Refusal as refusal:
        return refusal
    return None


@receiver(late_request_agreed)
def _refer(request: Consent, actor: User, **_signal: Any) -> None:
    is_correction = request.kind == Consent.Kind.CORRECT
    kind = Intervention.Kind.LATE_CORRECTION if is_correction else Intervention.Kind.LATE_ANNULMENT
    draft = Intervention(kind=kind, request=request, trades=[request.trade.code])
    file_proposal(draft, actor, request.reason, asker_of(request))


@receiver(request_dropped)
def _lapse(request: Consent, actor: User, **_signal: Any) -> None:
    if request.agreed_at:
        why = Message(_("The request was dropped, or its trade has ended."))
        for waiting in Intervention.objects.filter(request=request, status=_Status.PROPOSED):
            _turn_down(waiting, _Status.LAPSED, actor, why)


def file_proposal(
    draft: Intervention, actor: User, reason: str, asker: User | None = None
) -> Intervention:
    """Store a draft that has been checked, and tell the operators who can approve it."""
    draft.proposed_by, draft.proposed_at, draft.reason = asker or actor, clock.now(), reason
    audit.save("intervention.proposed", draft, actor=actor, reason=reason)
    news = Message(_("This needs an operator's approval: %(what)s"), what=plan_of(draft).summary())
    _request(draft).ask(news)
    return draft


def _request(it: Intervention) -> Request:
    """Describe it as a request. Members who asked late are told by its plan, as parties."""
    what = Message(
        _("intervention %(number)s (%(what)s)"), number=str(it.pk), what=plan_of(it).summary()
    )
    proposer = User.objects.filter(pk=it.proposed_by_id, member=None)
    approvers = who_can_approve(partial(approval_refusal, it))
    return Request(f"intervention {it.pk}", what, it.get_absolute_url(), proposer, approvers)


def who_can_approve(refusal_for: Callable[[User], Refusal | None]) -> QuerySet[User]:
    operators = people(None, Role.OPERATOR)
    return operators.filter(pk__in=[user.pk for user in operators if not refusal_for(user)])


def _undecided(intervention: Intervention, actor: User) -> Intervention:
    require_role(actor, Role.OPERATOR)
    intervention = _locked(intervention)
    if intervention.status != _Status.PROPOSED:
        problem = _("This is no longer waiting. Its state is: %(state)s.")
        raise Refusal("already_decided", problem, state=intervention.get_status_display())
    return intervention


def _locked(intervention: Intervention) -> Intervention:
    """Give it as it now stands, with what it would change locked too."""
    locks.hold(locks.Lock.INTERVENTIONS)
    plan_of(intervention).lock()
    return Intervention.objects.get(pk=intervention.pk)


def _turn_down(intervention: Intervention, status: str, actor: User, why: object) -> None:
    plan, intervention.notes = plan_of(intervention), in_each_language(why)
    reason = intervention.notes[settings.LANGUAGE_CODE]
    _decide(plan, status, actor, reason, why)
    plan.turn_down(actor, reason)


def _decide(plan: Plan, status: str, actor: User, reason: str, why: object = "") -> None:
    """Record the decision, and tell the proposer. Compliance is told of each that is approved."""
    it = plan.intervention
    it.status, it.decided_by, it.decided_at = status, actor, clock.now()
    audit.save(f"intervention.{status}", it, actor=actor, reason=reason)
    request = _request(it)
    if status == _Status.APPROVED:
        request = replace(request, askers=request.askers | people(None, Role.COMPLIANCE))
    request.end(_ENDS[status], actor, why)
