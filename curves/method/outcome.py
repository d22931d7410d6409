"""What the method gives: the curve, and what became of every input."""

from decimal import Decimal
from typing import Literal

from curves.method.tenors import Tenor
from setfx.core.documents import Document

Source = Literal["traded", "quoted", "none"]
QuoteFate = Literal[
    "outside_window",
    "too_small",
    "ineligible",
    "crossed",
    "tenor_traded",
    "inverted",
    "serves_too_few",
    "outranked",
    "no_opposite",
    "used",
]
TradeFate = Literal["too_small", "confirmed_later", "annulled", "below_total", "used"]


class Cross(Document):
    tenor: Tenor
    buyer: str
    seller: str
    points: Decimal
    amount: int


class Point(Document):
    source: Source
    points: Decimal | None = None
    bid: Decimal | None = None
    ask: Decimal | None = None


class Reasons(Document):
    """One entry for each quote and trade of the evidence, in its order."""

    quotes: list[QuoteFate]
    trades: list[TradeFate]


class Outcome(Document):
    crosses: list[Cross]
    preliminary: dict[Tenor, Point]
    final: dict[Tenor, Point]
    reasons: dict[str, Reasons]
