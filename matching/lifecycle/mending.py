"""Annuls and corrects a trade at its parties' request. Past its time, an operator approves."""

from datetime import datetime
from typing import Any

from django.utils.translation import gettext as _

from limits.selectors import is_cut
from matching.lifecycle import consents
from matching.lifecycle.consents import Outcome
from matching.lifecycle.deadlines import bar_to_correcting, last_moment_to_mend
from matching.lifecycle.replacement import Mend, annul_trades, replace_trade
from matching.lifecycle.terms import Changes, corrected, new_terms
from matching.models import Consent, Trade, TradeEvent
from matching.parameters import ANNULMENT_MINUTES
from matching.questions import about_trade
from matching.selectors.business import trades_seen_by
from matching.services.registration import locked_trade, next_moment
from matching.services.trades import hold_room
from setfx.core import clock
from setfx.core.display import show
from setfx.core.market_lock import lock_last
from setfx.core.refusals import Refusal
from setfx.core.validation import require_reason
from setfx.core.words import Message
from setfx.members.access import own_member
from setfx.members.models import User


@lock_last
def annul_trade(*, trade: Trade, actor: User, reason: str, late: bool = False) -> Outcome:
    """Ask for a trade's annulment.

    With `late`, a request past the time allowed goes on to the operators.
    """
    trade, now = locked_trade(trade, actor, Trade.State.STANDING), clock.received()
    require_reason(reason)
    until = last_moment_to_mend(trade)
    is_late = now >= until
    if is_late and not late:
        problem = _(
            "The trade could be annulled until %(until)s. Now it takes a late annulment, "
            "which an operator has to approve."
        )
        raise Refusal("too_late", problem, parameter=ANNULMENT_MINUTES.name, until=show(until))
    lapses_at = consents.end_of_next_business_day(now) if is_late else until
    request = Consent(kind=Consent.Kind.ANNUL, lapses_at=lapses_at, reason=reason)
    if not consents.ask(trade, request, actor, is_late=is_late):
        return Outcome(trade, is_waiting=True)
    annul_trades([trade], actor=actor, at=next_moment(trade), reason=reason)
    return consents.outcome_for(trade, actor)


def questions_about(trade: Trade, changes: Changes, actor: User) -> list[Message]:
    """Say what looks like a slip in the terms that a correction would give."""
    return about_trade(corrected(trade, _terms(trade, changes, actor)))


def _terms(trade: Trade, changes: Changes, actor: User) -> dict[str, Any]:
    if bar := bar_to_correcting(trade):
        raise Refusal("cannot_correct", bar)
    return new_terms(trade, changes, own_member(actor), clock.received())


@lock_last
def correct_trade(*, trade: Trade, changes: Changes, actor: User, reason: str) -> Outcome:
    """Ask for a trade's correction. Whether it is late goes by when the last party asks."""
    trade, now = locked_trade(trade, actor, Trade.State.STANDING), clock.received()
    require_reason(reason)
    terms, lapses_at = _terms(trade, changes, actor), consents.end_of_next_business_day(now)
    refuse_new_exposure(trade, corrected(trade, terms), now)
    request = Consent(kind=Consent.Kind.CORRECT, lapses_at=lapses_at, reason=reason, terms=terms)
    if not consents.ask(trade, request, actor, is_late=now >= last_moment_to_mend(trade)):
        return Outcome(trade, is_waiting=True)
    _correct(trade, request, actor, next_moment(trade))
    return consents.outcome_for(trade, actor)


def check_late_request(mend: Mend) -> None:
    """Refuse a correction that the parties agreed on, if a cut or a suspension now forbids it."""
    if mend.successor:
        refuse_new_exposure(mend.trade, mend.successor, clock.now())


def grant_late_request(request: Consent, operator: User) -> None:
    """Carry out what the parties agreed on, now that it is approved. Lock its trade first."""
    trade, now = trades_seen_by(operator).get(pk=request.trade_id), clock.now()
    consents.set_status(request, Consent.Status.AGREED, operator)
    if request.kind == Consent.Kind.CORRECT:
        _correct(trade, request, operator, now)
    else:
        cause = TradeEvent.Cause.LATE
        annul_trades([trade], actor=operator, at=now, reason=request.reason, cause=cause)


def _correct(trade: Trade, request: Consent, actor: User, now: datetime) -> None:
    hold_room(trade, corrected(trade, request.terms))
    # Whether it stays in clearing depends on the room, so it is made again now that this is held.
    successor, cause = corrected(trade, request.terms), TradeEvent.Cause.CORRECTION
    refuse_new_exposure(trade, successor, now)
    replace_trade(trade, [successor], actor=actor, at=now, cause=cause, reason=request.reason)


def refuse_new_exposure(trade: Trade, successor: Trade, now: datetime) -> None:
    """Refuse a change that adds to a pair's exposure, if they can't deal.

    A change of terms must not be a way to deal for those who can't.
    """
    is_more = successor.amount > trade.amount or successor.value_date > trade.value_date
    if (
        is_more
        and not trade.client_name
        and is_cut(*trade.members, pool=successor.rules.pool, at=now)
    ):
        problem = _("After a cut, a pair can't raise an amount or put a maturity later.")
        raise Refusal("pair_cut", problem)
    if is_more or successor.module != trade.module:
        for member in trade.members:
            if successor.module not in member.usable_modules:
                problem = _("%(member)s can't deal in this product at present.")
                raise Refusal("counterparty_unavailable", problem, member=member)
