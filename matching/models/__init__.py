"""The tables of orders, the journal, trades, clients and the guards on orders."""

from matching.models.clients import Client, ClientKind
from matching.models.guards import OrderGuard
from matching.models.journal import Command, JournalEntry
from matching.models.orders import BookName, Order, ReferencePrice, Side
from matching.models.terminations import Termination
from matching.models.trades import DERIVATIVES, FORWARDS, Consent, Trade, TradeEvent

__all__ = [
    "DERIVATIVES",
    "FORWARDS",
    "BookName",
    "Client",
    "ClientKind",
    "Command",
    "Consent",
    "JournalEntry",
    "Order",
    "OrderGuard",
    "ReferencePrice",
    "Side",
    "Termination",
    "Trade",
    "TradeEvent",
]
