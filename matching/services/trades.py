"""Puts trades on the books."""

from collections.abc import Sequence

from limits.models import LimitUse, Pool
from matching.models import Trade, TradeEvent
from setfx.members.models import User


def book_trades(trades: Sequence[Trade], *, actor: User) -> None:
    """Store trades with their first event and their use of limits. Hold the credit lock."""
    Trade.objects.bulk_create(trades)
    TradeEvent.objects.bulk_create(
        TradeEvent(trade=trade, kind=TradeEvent.Kind.MADE, at=trade.executed_at, actor=actor)
        for trade in trades
    )
    LimitUse.objects.bulk_create(
        LimitUse(
            at=trade.executed_at,
            pool=_pool(trade),
            buyer_id=trade.buyer_id,
            seller_id=trade.seller_id,
            amount=trade.amount,
            trade_code=trade.code,
        )
        for trade in trades
    )


def _pool(trade: Trade) -> Pool:
    if trade.product == Trade.Product.FORWARD:
        return Pool.FORWARD
    return Pool.CLEARING if trade.cleared else Pool.SPOT
