"""Splits a forward or a swap into fractions."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from matching.lifecycle.consents import Outcome, ask, outcome_for
from matching.lifecycle.deadlines import deadline
from matching.lifecycle.replacement import replace_trade
from matching.lifecycle.terms import copy_of
from matching.models import Consent, Trade
from matching.services.registration import (
    locked_trade,
    next_moment,
    registration_day,
    require_open_books,
)
from setfx.core import clock
from setfx.core.market_lock import lock_last
from setfx.core.refusals import BadInput, Refusal
from setfx.members.models import User

MOST_FRACTIONS = 100


@lock_last
def split_trade(*, trade: Trade, amounts: Sequence[int], actor: User) -> Outcome:
    trade, now = locked_trade(trade, actor, Trade.State.STANDING), clock.received()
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
    request = Consent(kind=Consent.Kind.SPLIT, lapses_at=until, amounts=list(amounts))
    if not ask(trade, request, actor):
        return Outcome(trade, is_waiting=True)
    require_open_books(today)
    now = next_moment(trade)
    born = {"day": today, "executed_at": now, "origin": Trade.Origin.SPLIT, "parent": trade}
    fractions = [copy_of(trade, amount=amount, **born) for amount in amounts]
    replace_trade(trade, fractions, actor=actor, at=now)
    return outcome_for(trade, actor)
