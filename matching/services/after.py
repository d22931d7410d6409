"""Moves to clearing, annulments and splits. Between members, each needs both to ask.

All run under the credit lock, so of two that race, the second sees what the first did. Each
returns the trade as it then stands, and whether it is still waiting for the other member.
"""

from collections.abc import Sequence
from datetime import datetime, time, timedelta

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from matching.models import Consent, Trade, TradeEvent
from matching.parameters import ANNULMENT_MINUTES
from matching.selectors.business import trades_seen_by
from matching.services.registration import locked_trade, registration_day, tell_counterparty
from matching.services.trades import add_events, has_clearing_room, use_limits
from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.display import show
from setfx.core.periods import moment
from setfx.core.refusals import BadInput, Refusal
from setfx.core.validation import require_reason
from setfx.members import second_person
from setfx.members.access import own_member
from setfx.members.models import Module, User
from setfx.schedule.parameters import REGISTRATION_HOURS

MOST_FRACTIONS = 100
_INHERITED = (
    "product buyer_id seller_id price value_date tenor points near_date near_price "
    "client_name client_nit client_other_id"
)
Outcome = tuple[Trade, bool]


def deadline(trade: Trade, kind: str) -> datetime | None:
    """Until when a standing trade allows this, if it ever does."""
    if kind == Consent.Kind.SPLIT:
        return moment(trade.value_date, time.min) if trade.rules.can_be_split else None
    if kind == Consent.Kind.CLEAR:
        return None if _bar_to_clearing(trade) else _end_of_registration(trade)
    # A fraction keeps its original's time, or a split would be a way to annul any old trade.
    original = trade.original
    start = original.events.earliest("id").at if original.late else original.executed_at
    return start + timedelta(minutes=original.day.value(ANNULMENT_MINUTES))


def _end_of_registration(trade: Trade) -> datetime:
    return trade.day.value(REGISTRATION_HOURS).on(trade.day_id).end


def _bar_to_clearing(trade: Trade) -> str | None:
    if trade.cleared:
        return _("The trade is already in clearing.")
    if not trade.rules.clears:
        return _("Only a Spot or Next Day trade can move to clearing.")
    if trade.client_name:
        return _("A trade with a client can't move to clearing.")
    if trade.value_date < trade.day_id:
        return _("A trade whose value date has passed can't move to clearing.")
    for member in trade.members:
        if Module.CLEARING not in member.modules:
            return _("%(member)s is not a clearing member.") % {"member": member}
    return None


@transaction.atomic
def move_to_clearing(*, trade: Trade, actor: User) -> Outcome:
    trade, now = locked_trade(trade, actor, Trade.State.STANDING), clock.now()
    if bar := _bar_to_clearing(trade):
        raise Refusal("cannot_clear", bar)
    if now >= (until := _end_of_registration(trade)):
        problem = _("The trade could move to clearing until %(until)s.")
        raise Refusal("cannot_clear", problem, until=until)
    if not has_clearing_room(trade, now):
        raise Refusal("no_clearing_room", _("One of you has no clearing room for this trade."))
    if not _both_ask(trade, Consent(kind=Consent.Kind.CLEAR, lapses_at=until), actor):
        return trade, True
    use_limits(trade, actor=actor, at=now, give_back=True)
    trade.cleared = True
    use_limits(trade, actor=actor, at=now)
    return _conclude(trade, TradeEvent.Kind.CLEARED, actor, now)


@transaction.atomic
def annul_trade(*, trade: Trade, actor: User, reason: str) -> Outcome:
    trade, now = locked_trade(trade, actor, Trade.State.STANDING), clock.now()
    require_reason(reason)
    until = deadline(trade, Consent.Kind.ANNUL)
    if until is None or now >= until:
        raise Refusal(
            "too_late",
            _("The trade could be annulled until %(until)s."),
            parameter=ANNULMENT_MINUTES.name,
            until=show(until),
        )
    if not _both_ask(
        trade, Consent(kind=Consent.Kind.ANNUL, lapses_at=until, reason=reason), actor
    ):
        return trade, True
    use_limits(trade, actor=actor, at=now, give_back=True)
    return _conclude(trade, TradeEvent.Kind.ANNULLED, actor, now, reason)


@transaction.atomic
def split_trade(*, trade: Trade, amounts: Sequence[int], actor: User) -> Outcome:
    trade, now = locked_trade(trade, actor, Trade.State.STANDING), clock.now()
    until, today = deadline(trade, Consent.Kind.SPLIT), registration_day(now)
    if until is None or now >= until:
        raise Refusal(
            "cannot_split", _("Only a forward or a swap can be split, before it matures.")
        )
    if not 2 <= len(amounts) <= MOST_FRACTIONS or min(amounts) <= 0 or sum(amounts) != trade.amount:
        raise BadInput(
            "bad_amounts",
            _("Give 2 to %(most)s amounts above zero that make USD %(amount)s, not %(sum)s."),
            field="amounts",
            most=MOST_FRACTIONS,
            amount=trade.amount,
            sum=sum(amounts),
        )
    if not _both_ask(
        trade, Consent(kind=Consent.Kind.SPLIT, lapses_at=until, amounts=list(amounts)), actor
    ):
        return trade, True
    outcome = _conclude(trade, TradeEvent.Kind.SPLIT, actor, now)
    terms = {name: getattr(trade, name) for name in _INHERITED.split()}
    fractions = Trade.objects.bulk_create(
        Trade(
            day=today,
            executed_at=now,
            origin=Trade.Origin.SPLIT,
            parent=trade,
            amount=amount,
            **terms,
        )
        for amount in amounts
    )
    add_events(fractions, TradeEvent.Kind.MADE, actor=actor)
    return outcome


@transaction.atomic
def drop_request(*, trade: Trade, kind: str, actor: User, reason: str = "") -> Trade:
    """The member that asked takes it back, or the other says no."""
    trade = locked_trade(trade, actor, Trade.State.STANDING)
    asked = trade.consents.filter(kind=kind, status=Consent.Status.ASKED).first()
    if asked is None:
        raise Refusal("not_asked", _("Nobody is asking for that."))
    _set_status(asked, Consent.Status.DROPPED, actor, reason)
    text = gettext_noop("%(member)s dropped a request on trade %(code)s: %(kind)s.")
    tell_counterparty(text, trade, actor, kind=Consent.Kind(kind).label)
    return trade


def _both_ask(trade: Trade, request: Consent, actor: User) -> bool:
    """Note this member's request. True if that is all that it takes."""
    if trade.client_name:
        return True
    earlier = trade.consents.filter(kind=request.kind, status=Consent.Status.ASKED).first()
    if earlier:
        is_same = sorted(earlier.amounts) == sorted(request.amounts)
        if earlier.member != actor.member:
            if not is_same:
                problem = _(
                    "%(member)s asked for other amounts: %(amounts)s. Match them, or say no."
                )
                raise Refusal(
                    "amounts_differ", problem, member=earlier.member, amounts=earlier.amounts
                )
            second_person.require(actor, earlier, "request.asked")
            _set_status(earlier, Consent.Status.AGREED, actor, request.reason)
            return True
        if is_same:
            return False
        _set_status(earlier, Consent.Status.DROPPED, actor)
    request.trade, request.member, request.asked_at = trade, own_member(actor), clock.now()
    _set_status(request, Consent.Status.ASKED, actor, request.reason)
    text = gettext_noop("%(member)s asks for your consent on trade %(code)s: %(kind)s.")
    tell_counterparty(text, trade, actor, kind=Consent.Kind(request.kind).label)
    return False


def _set_status(request: Consent, status: str, actor: User, reason: str = "") -> None:
    request.status = status
    audit.save(f"request.{status}", request, actor=actor, reason=reason)


def _conclude(trade: Trade, kind: str, actor: User, now: datetime, reason: str = "") -> Outcome:
    add_events([trade], kind, actor=actor, at=now, reason=reason)
    audit.record(f"trade.{kind}", actor=actor, subject=trade, reason=reason)
    if kind != TradeEvent.Kind.CLEARED:
        for moot in trade.consents.filter(status=Consent.Status.ASKED):
            _set_status(moot, Consent.Status.DROPPED, actor)
    return trades_seen_by(actor).get(pk=trade.pk), False
