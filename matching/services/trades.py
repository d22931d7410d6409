"""Puts trades on the books."""

from collections.abc import Sequence
from datetime import datetime

from limits.models import LimitUse, Pool
from matching.models import FORWARDS, Trade, TradeEvent
from setfx.members.models import User


def book_trades(trades: Sequence[Trade], *, actor: User) -> None:
    """Store trades that need no confirming. Hold the credit lock."""
    make_firm(Trade.objects.bulk_create(trades), actor=actor)


def make_firm(trades: Sequence[Trade], *, actor: User, at: datetime | None = None) -> None:
    """From now on, stored trades bind their parties and use their limits. Hold the credit lock."""
    TradeEvent.objects.bulk_create(
        TradeEvent(trade=trade, kind=TradeEvent.Kind.MADE, at=at or trade.executed_at, actor=actor)
        for trade in trades
    )
    LimitUse.objects.bulk_create(
        LimitUse(
            at=at or trade.executed_at,
            pool=pool_of(trade),
            buyer_id=trade.buyer_id,
            seller_id=trade.seller_id,
            amount=trade.amount,
            trade_code=trade.code,
        )
        for trade in trades
        if trade.buyer_id and trade.seller_id
    )


def pool_of(trade: Trade) -> Pool:
    if trade.product in FORWARDS:
        return Pool.FORWARD
    return Pool.CLEARING if trade.cleared else Pool.SPOT
