"""Puts trades on the books."""

from collections.abc import Sequence
from datetime import datetime, time

from limits.models import LimitUse, Pool
from limits.selectors import credit_at
from limits.warnings import Use, warn_of_use
from matching.models import FORWARDS, Trade, TradeEvent
from setfx.core import clock, sql
from setfx.core.periods import moment
from setfx.members.models import User
from setfx.schedule.models import Day


def book_trades(trades: Sequence[Trade], *, actor: User) -> None:
    """Store trades that need no confirming. Hold the credit lock."""
    make_firm(Trade.objects.bulk_create(trades), actor=actor)


def make_firm(trades: Sequence[Trade], *, actor: User, at: datetime | None = None) -> None:
    """From now on, stored trades bind their parties and use their limits. Hold the credit lock."""
    events, uses = [], []
    for trade in trades:
        when = at or trade.executed_at
        events.append(
            {"trade_id": trade.pk, "kind": "made", "at": when, "actor_id": actor.pk, "reason": ""}
        )
        if trade.buyer_id and trade.seller_id:
            parties = {"buyer_id": trade.buyer_id, "seller_id": trade.seller_id}
            use = {
                "at": when,
                "pool": pool_of(trade),
                "amount": trade.amount,
                "trade_code": trade.code,
            }
            uses.append(parties | use)
    sql.insert(TradeEvent, events)
    sql.insert(LimitUse, uses)


def pool_of(trade: Trade) -> Pool:
    if trade.product in FORWARDS:
        return Pool.FORWARD
    return Pool.CLEARING if trade.cleared else Pool.SPOT


def warn_of_forwards(trades: Sequence[Trade], day: Day) -> None:
    """Call it once they are firm."""
    uses = [Use(str(trade.buyer), str(trade.seller), trade.amount) for trade in trades]
    if uses:
        at = min(clock.now(), moment(day.date, time.max))
        warn_of_use(Pool.FORWARD, credit_at(Pool.FORWARD, at), uses, day)
