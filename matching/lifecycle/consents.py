"""Requests on a trade. Between members both must ask, and a late one needs an operator too."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Q, QuerySet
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
    request_on,
)
from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.market_lock import lock_last, relies_on
from setfx.core.refusals import Refusal
from setfx.core.words import Message
from setfx.members import second_person
from setfx.members.access import own_member
from setfx.members.models import User
from setfx.notices.requests import End, Request
from setfx.notices.services import clear
from setfx.schedule import days
from setfx.schedule.models import Day
from setfx.schedule.signals import day_extended

_STILL_NEWS = timedelta(days=5)
"""Nobody is told of a request that lapsed longer ago, as those of an earlier version may have."""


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
        _waiting(earlier, asker_of(earlier)).end(End.AGREED, actor)
        return True
    earlier.agreed_at = clock.now()
    clear(_waiting(earlier).topic)  # its parties are told of the operator's answer
    audit.save("request.referred", earlier, actor=actor, reason=request.reason)
    signals.late_request_agreed.send(Consent, request=earlier, actor=actor)
    return False


def open_request(trade: Trade, kind: str) -> Consent | None:
    """Find what has been asked of this kind, unless it had lapsed when this request came."""
    asked = trade.consents.filter(Q(status=Consent.Status.ASKED) | Q(has_lapsed=True), kind=kind)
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
    _waiting(asked).end(
        End.WITHDRAWN if asked.member == actor.member else End.DECLINED, actor, reason
    )
    return trade


def drop_moot_requests(trades: Sequence[Trade], actor: User) -> None:
    """Drop all that is still being asked of trades that have ended."""
    for moot in Consent.objects.filter(trade__in=trades, status=Consent.Status.ASKED):
        set_status(moot, Consent.Status.DROPPED, actor)
        _waiting(moot).end(End.LAPSED, actor, Message(gettext_noop("The trade has ended.")))


def lapsed(now: datetime) -> QuerySet[Consent]:
    return Consent.objects.filter(status=Consent.Status.ASKED, agreed_at=None, lapses_at__lte=now)


@transaction.atomic
def lapse(request: Consent) -> None:
    """End a request whose time has run out. If its trade is in use, a later tick does it."""
    free = Trade.objects.select_for_update(no_key=True, skip_locked=True)
    if free.filter(pk=request.trade_id) and (found := lapsed(clock.now()).filter(pk=request.pk)):
        _lapse(found[0])


def _lapse(request: Consent) -> None:
    system = User.objects.system()
    request.has_lapsed = True
    set_status(request, Consent.Status.DROPPED, system)
    if clock.now() - request.lapses_at < _STILL_NEWS:
        _waiting(request).end(End.LAPSED, system)


def asker_of(request: Consent) -> User:
    return Consent.history.filter(id=request.pk).earliest("history_id").history_user


def _waiting(request: Consent, asker: User | None = None) -> Request:
    text = gettext_noop("the request on trade %(code)s (%(kind)s)")
    what = Message(text, code=request.trade.code, kind=Consent.Kind(request.kind).label)
    return request_on(request.trade, request.member, f"consent {request.pk}", what, asker)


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
    earlier = open_request(trade, request.kind)
    if earlier is None:
        for old in lapsed(clock.now()).filter(trade=trade, kind=request.kind):
            _lapse(old)
        return None
    if (sorted(earlier.amounts), earlier.terms) == (sorted(request.amounts), request.terms):
        earlier.status, earlier.has_lapsed = Consent.Status.ASKED, False
        return earlier
    if earlier.member != actor.member:
        raise _differs_from(earlier)
    set_status(earlier, Consent.Status.DROPPED, actor)
    clear(_waiting(earlier).topic)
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
    news = Message(
        text, member=actor.member, code=trade.code, kind=Consent.Kind(request.kind).label
    )
    _waiting(request).ask(news, until=request.lapses_at)
    return request
