"""Everything that a day's curve is computed from. See docs/formats.md."""

import datetime as dt
from typing import Literal

from pydantic import Field

from curves.method.tenors import QuoteSide, Tenor
from setfx.core.documents import Amount, Document, LocalTime, Price


class Rules(Document):
    window: tuple[LocalTime, LocalTime] = (dt.time(12, 15), dt.time(12, 25))
    publication: LocalTime = dt.time(13)
    min_quote: Amount = 5_000_000
    min_quote_18m: Amount = 3_000_000
    min_trade: Amount = 250_000
    min_traded: Amount = 0
    participation: Amount = Field(80, le=100)
    serves: Amount = Field(50, le=100)

    def least_quote(self, tenor: str) -> int:
        return self.min_quote_18m if tenor == "18M" else self.min_quote

    def is_in_window(self, at: dt.time) -> bool:
        return self.window[0] <= at < self.window[1]

    def is_eligible(self, taken_part: int, windows: int) -> bool:
        return taken_part * 100 >= self.participation * windows


class Quote(Document):
    member: str
    tenor: Tenor
    side: QuoteSide
    points: Price
    amount: Amount
    at: LocalTime


class Trade(Document):
    tenor: Tenor
    points: Price
    amount: Amount
    at: LocalTime
    confirmed_at: LocalTime | None = None
    annulled_at: LocalTime | None = None
    code: str | None = None


class AnnulledCross(Document):
    """Two members have one quote a side in a tenor, so these three fields name a cross."""

    tenor: Tenor
    buyer: str
    seller: str
    annulled_at: LocalTime


class Evidence(Document):
    format: Literal[1] = 1
    date: dt.date
    rules: Rules = Rules()
    windows_last_month: Amount
    participation: dict[str, Amount] = Field(default_factory=dict)
    credit: dict[str, dict[str, Amount]] = Field(default_factory=dict)
    quotes: tuple[Quote, ...]
    trades: tuple[Trade, ...] = ()
    annulled_crosses: tuple[AnnulledCross, ...] = ()
