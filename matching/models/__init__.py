from matching.models.journal import Command, JournalEntry
from matching.models.orders import BookName, Order, ReferencePrice, Side
from matching.models.trades import FORWARDS, Trade, TradeEvent

__all__ = [
    "FORWARDS",
    "BookName",
    "Command",
    "JournalEntry",
    "Order",
    "ReferencePrice",
    "Side",
    "Trade",
    "TradeEvent",
]
