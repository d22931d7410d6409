"""Everything that a day's curve is computed from. See docs/formats.md."""

import datetime as dt
from typing import Literal, get_args

from pydantic import Field

from setfx.core.documents import Amount, Document, LocalTime, Price
from setfx.core.tenors import Tenor

QuoteSide = Literal["bid", "ask"]
SIDES: tuple[QuoteSide, ...] = get_args(QuoteSide)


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


class Correctable(Document):
    """What a correction can do to an input. The original stays on the record."""

    excluded: Literal[True] | None = None
    corrected_from: Price | None = None


class Quote(Correctable):
    member: str
    tenor: Tenor
    side: QuoteSide
    points: Price
    amount: Amount
    at: LocalTime


class Trade(Correctable):
    tenor: Tenor
    points: Price
    amount: Amount
    at: LocalTime
    confirmed_at: LocalTime | None = None
    annulled_at: LocalTime | None = None
    code: str | None = None


class OtherTrade(Document):
    """A forward of the day that can't count. It is listed so that the record says why."""

    code: str
    tenor: Tenor | None = None
    reason: Literal["with_client", "broken_date", "too_small", "unconfirmed", "earlier_day"]


class Cross(Document):
    tenor: Tenor
    buyer: str
    seller: str
    points: Price
    amount: Amount = Field(gt=0)


class BookedCross(Cross, Correctable):
    pass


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
    other_trades: tuple[OtherTrade, ...] = ()
    annulled_crosses: tuple[AnnulledCross, ...] = ()
    booked_crosses: tuple[BookedCross, ...] | None = None
    """After a correction: crosses are real trades, so they are given, and not worked out again."""
