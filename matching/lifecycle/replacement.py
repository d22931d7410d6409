"""Ends trades, and creates whatever takes their place, in one step. Lock the trades first.

Programs that read the feed see an annulment and then new trades, whatever the cause.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from matching import signals
from matching.lifecycle.consents import drop_moot_requests
from matching.models import Trade, TradeEvent
from matching.services.trades import add_events, give_limits_back, use_limits
from setfx.audit import services as audit
from setfx.members.models import User

_LOGGED_AS: dict[str, str] = {
    TradeEvent.Cause.CORRECTION: "trade.corrected",
    TradeEvent.Cause.MODIFICATION: "trade.modified",
    TradeEvent.Cause.TERMINATION: "trade.terminated",
}


class Mend(NamedTuple):
    """A trade that is to be annulled, with the unsaved one that would take its place, if any."""

    trade: Trade
    successor: Trade | None = None


def replace_trade(
    trade: Trade,
    successors: Sequence[Trade],
    *,
    actor: User,
    at: datetime,
    cause: str = "",
    reason: str = "",
) -> None:
    """Put new trades in one's place. With no cause it is a split.

    Only a correction moves the limit that a day used, and restates what was reported.
    """
    Trade.objects.bulk_create(successors)
    if not cause:
        _end([trade], TradeEvent.Kind.SPLIT, actor, at)
        add_events(successors, TradeEvent.Kind.MADE, actor=actor, at=at)
        return
    code = successors[0].code if successors else ""
    _end([trade], TradeEvent.Kind.ANNULLED, actor, at, reason, cause, code)
    told = {"reason": reason, "cause": cause, "other_code": trade.code}
    add_events(successors, TradeEvent.Kind.MADE, actor=actor, at=at, **told)
    if cause == TradeEvent.Cause.CORRECTION:
        use_limits(trade, actor=actor, at=at, give_back=True)
        use_limits(successors[0], actor=actor, at=at)
        signals.trades_annulled.send(Trade, trades=[trade], actor=actor)


def annul_trades(
    trades: Sequence[Trade], *, actor: User, at: datetime, reason: str, cause: str = ""
) -> None:
    """End standing trades with nothing in their place, and give their limit back."""
    give_limits_back(trades, actor=actor, at=at)
    _end(trades, TradeEvent.Kind.ANNULLED, actor, at, reason, cause)
    signals.trades_annulled.send(Trade, trades=trades, actor=actor)


def _end(
    trades: Sequence[Trade],
    kind: str,
    actor: User,
    at: datetime,
    reason: str = "",
    cause: str = "",
    successor: str = "",
) -> None:
    add_events(trades, kind, actor=actor, at=at, reason=reason, cause=cause, other_code=successor)
    logged = _LOGGED_AS.get(cause, f"trade.{kind}")
    details: dict[str, Any] = {"code": successor} if successor else {}
    for trade in trades:
        member = actor.member or trade.members[0]
        audit.record(logged, actor=actor, subject=trade, member=member, reason=reason, **details)
    drop_moot_requests(trades, actor)
