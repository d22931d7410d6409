"""The released names of what is now in `matching.lifecycle`."""

from matching.lifecycle.clearing import move_to_clearing
from matching.lifecycle.consents import Outcome, drop_request
from matching.lifecycle.deadlines import deadline
from matching.lifecycle.mending import annul_trade
from matching.lifecycle.splitting import MOST_FRACTIONS, split_trade

__all__ = [
    "MOST_FRACTIONS",
    "Outcome",
    "annul_trade",
    "deadline",
    "drop_request",
    "move_to_clearing",
    "split_trade",
]
