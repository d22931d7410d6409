from matching.models.journal import Command, JournalEntry
from matching.models.orders import BookName, Order, ReferencePrice, Side
from matching.models.trades import Trade, TradeEvent

__all__ = [
    "BookName",
    "Command",
    "JournalEntry",
    "Order",
    "ReferencePrice",
    "Side",
    "Trade",
    "TradeEvent",
]
