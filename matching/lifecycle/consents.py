"""Requests on a trade. Between members both must ask, and a late one needs an operator too."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Q
from django.dispatch import receiver
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from matching import signals
from matching.lifecycle.deadlines import end_of_registration
from matching.lifecycle.terms import in_words
from matching.models import Consent, Trade
from matching.selectors.business import trades_seen_by
from matching.services.registration import (
    lock_trades,
    locked_trade,
    tell_counterparty,
)
from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.market_lock import lock_last, relies_on
from setfx.core.refusals import Refusal
from setfx.members import second_person
from setfx.members.access import own_member
from setfx.members.models import User
from setfx.schedule import days
from setfx.schedule.models import Day
from setfx.schedule.signals import day_extended


class Outcome(NamedTuple):
    trade: Trade
    """As it stands after the request."""
    is_waiting: bool
    """Whether the other member, or an operator, has yet to agree."""


def outcome_for(trade: Trade, actor: User) -> Outcome:
    """Answer for a request that has been carried out."""
    return Outcome(trades_seen_by(actor).get(pk=trade.pk), is_waiting=False)


def ask(trade: Trade, request: Consent, actor: User, *, is_late: bool = False) -> bool:
    """Note this member's request, and say whether it can be carried out now."""
    if trade.client_name and not is_late:
        return True
    earlier = _same_request(trade, request, actor)
    if earlier is None:
        earlier = _file(trade, request, actor)
        if not trade.client_name:
            return False
    elif earlier.waits_for_an_operator or earlier.member == actor.member:
        return False
    else:
        second_person.require(actor, earlier, "request.asked")
    if not is_late:
        set_status(earlier, Consent.Status.AGREED, actor, request.reason)
        return True
    earlier.agreed_at = clock.now()
    audit.save("request.referred", earlier, actor=actor, reason=request.reason)
    signals.late_request_agreed.send(Consent, request=earlier, actor=actor)
    return False


def open_request(trade: Trade, kind: str) -> Consent | None:
    """Find what has been asked of this kind, unless it has lapsed."""
    asked = trade.consents.filter(kind=kind, status=Consent.Status.ASKED)
    return asked.filter(Q(lapses_at__gt=clock.received()) | Q(agreed_at__isnull=False)).first()


def end_of_next_business_day(now: datetime) -> datetime:
    """Give the end of the next business day.

    A request that has no deadline of its own waits until then for the other member.
    """
    return days.next_business_day(now.date()).ends_at


@lock_last
def drop_request(*, trade: Trade, kind: str, actor: User, reason: str = "") -> Trade:
    """End a request. The member that asked takes it back, or the other says no."""
    trade = locked_trade(trade, actor, Trade.State.STANDING)
    asked = trade.consents.filter(kind=kind, status=Consent.Status.ASKED).first()
    if asked is None:
        raise Refusal("not_asked", _("Nobody is asking for that."))
    set_status(asked, Consent.Status.DROPPED, actor, reason)
    text = gettext_noop("%(member)s dropped a request on trade %(code)s: %(kind)s.")
    tell_counterparty(text, trade, actor, kind=Consent.Kind(kind).label)
    return trade


def drop_moot_requests(trades: Sequence[Trade], actor: User) -> None:
    """Drop all that is still being asked of trades that have ended."""
    for moot in Consent.objects.filter(trade__in=trades, status=Consent.Status.ASKED):
        set_status(moot, Consent.Status.DROPPED, actor)


def set_status(request: Consent, status: str, actor: User, reason: str = "") -> None:
    request.status = status
    audit.save(f"request.{status}", request, actor=actor, reason=reason)
    if status == Consent.Status.DROPPED:
        signals.request_dropped.send(Consent, request=request, actor=actor)


@receiver(day_extended)
def _follow_registration_hours(day: Day, actor: User, reason: str, **_signal: Any) -> None:
    until = end_of_registration(day)
    to_clear = Consent.objects.filter(trade__day=day, kind=Consent.Kind.CLEAR)
    relies_on(to_clear.count)
    early = to_clear.filter(status=Consent.Status.ASKED, lapses_at__lt=until)
    lock_trades(Trade.objects.filter(pk__in=early.values("trade")))
    for request in early:
        request.lapses_at = until
        audit.save("request.postponed", request, actor=actor, reason=reason)


def _same_request(trade: Trade, request: Consent, actor: User) -> Consent | None:
    """Find an open request for just this. A lapsed one, or the actor's other one, is dropped."""
    earlier = trade.consents.filter(kind=request.kind, status=Consent.Status.ASKED).first()
    if earlier is None:
        return None
    if earlier.waits_for_an_operator or clock.received() < earlier.lapses_at:
        if (sorted(earlier.amounts), earlier.terms) == (sorted(request.amounts), request.terms):
            return earlier
        if earlier.member != actor.member:
            raise _differs_from(earlier)
    set_status(earlier, Consent.Status.DROPPED, actor)
    return None


def _differs_from(earlier: Consent) -> Refusal:
    if earlier.amounts:
        problem = _("%(member)s asked for other amounts: %(amounts)s. Match them, or say no.")
        return Refusal("amounts_differ", problem, member=earlier.member, amounts=earlier.amounts)
    problem = _("%(member)s asked for other terms: %(terms)s. Match them, or say no.")
    return Refusal("terms_differ", problem, member=earlier.member, terms=in_words(earlier))


def _file(trade: Trade, request: Consent, actor: User) -> Consent:
    request.trade, request.member, request.asked_at = trade, own_member(actor), clock.received()
    set_status(request, Consent.Status.ASKED, actor, request.reason)
    text = gettext_noop("%(member)s asks for your consent on trade %(code)s: %(kind)s.")
    tell_counterparty(text, trade, actor, kind=Consent.Kind(request.kind).label)
    return request
