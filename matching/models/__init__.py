from matching.models.guards import OrderGuard
from matching.models.journal import Command, JournalEntry
from matching.models.orders import BookName, Order, ReferencePrice, Side
from matching.models.trades import DERIVATIVES, FORWARDS, Client, Consent, Trade, TradeEvent

__all__ = [
    "DERIVATIVES",
    "FORWARDS",
    "BookName",
    "Client",
    "Command",
    "Consent",
    "JournalEntry",
    "Order",
    "OrderGuard",
    "ReferencePrice",
    "Side",
    "Trade",
    "TradeEvent",
]
