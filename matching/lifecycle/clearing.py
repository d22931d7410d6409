"""Moves a bilateral trade to clearing."""

from django.utils.translation import gettext as _

from matching.lifecycle.consents import Outcome, ask, outcome_for
from matching.lifecycle.deadlines import bar_to_clearing, end_of_registration
from matching.models import Consent, Trade, TradeEvent
from matching.services.registration import locked_trade, next_moment, require_open_books
from matching.services.trades import add_events, has_clearing_room, hold_room, use_limits
from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.market_lock import lock_last
from setfx.core.refusals import Refusal
from setfx.members.models import User


@lock_last
def move_to_clearing(*, trade: Trade, actor: User) -> Outcome:
    trade, now = locked_trade(trade, actor, Trade.State.STANDING), clock.received()
    if bar := bar_to_clearing(trade):
        raise Refusal("cannot_clear", bar)
    if now >= (until := end_of_registration(trade.day)):
        problem = _("The trade could move to clearing until %(until)s.")
        raise Refusal("cannot_clear", problem, until=until)
    require_open_books(trade.day)
    now = next_moment(trade)
    hold_room(trade)
    if not has_clearing_room(trade, now):
        raise Refusal("no_clearing_room", _("One of you has no clearing room for this trade."))
    if not ask(trade, Consent(kind=Consent.Kind.CLEAR, lapses_at=until), actor):
        return Outcome(trade, is_waiting=True)
    use_limits(trade, actor=actor, at=now, give_back=True)
    trade.cleared = True
    use_limits(trade, actor=actor, at=now)
    add_events([trade], TradeEvent.Kind.CLEARED, actor=actor, at=now)
    audit.record("trade.cleared", actor=actor, subject=trade)
    return outcome_for(trade, actor)
