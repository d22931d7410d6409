"""What the method gives: the curve, and what became of every input."""

from decimal import Decimal
from typing import Literal

from curves.method.evidence import Cross
from setfx.core.documents import Document

Source = Literal["traded", "quoted", "none"]
QuoteFate = Literal[
    "excluded",
    "outside_window",
    "too_small",
    "out_of_range",
    "ineligible",
    "crossed",
    "tenor_traded",
    "inverted",
    "serves_too_few",
    "outranked",
    "no_opposite",
    "used",
]
TradeFate = Literal["excluded", "too_small", "confirmed_later", "annulled", "below_total", "used"]


class MissedCross(Document):
    """An equal or inverted pair that had too little room to trade."""

    tenor: str
    buyer: str
    seller: str
    amount: int
    room: int


class Point(Document):
    source: Source
    points: Decimal | None = None
    bid: Decimal | None = None
    ask: Decimal | None = None


class Reasons(Document):
    """One entry for each quote and trade of the evidence, in its order."""

    quotes: list[QuoteFate]
    trades: list[TradeFate]
    serves: dict[int, tuple[int, int]]
    """For each quote that was put to the test, by index: how many it serves, and of how many."""


class Outcome(Document):
    crosses: list[Cross]
    missed_crosses: list[MissedCross]
    preliminary: dict[str, Point]
    final: dict[str, Point]
    reasons: dict[str, Reasons]
