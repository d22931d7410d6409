"""Everything that a day's curve is computed from. See docs/formats.md."""

import datetime as dt
from decimal import Decimal
from typing import Literal, get_args

from pydantic import Field

from setfx.core.documents import Amount, Document, LocalTime, Price
from setfx.core.tenors import Tenor

QuoteSide = Literal["bid", "ask"]
SIDES: tuple[QuoteSide, ...] = get_args(QuoteSide)


MOST_POINTS = Decimal(1500)
"""Several times the points of 18 months, and well under any outright rate."""


class Rules(Document):
    window: tuple[LocalTime, LocalTime] = (dt.time(12, 15), dt.time(12, 25))
    publication: LocalTime = dt.time(13)
    min_quote: Amount = 5_000_000
    min_quote_18m: Amount = 3_000_000
    min_trade: Amount = 250_000
    min_traded: Amount = 0
    participation: Amount = Field(80, le=100)
    serves: Amount = Field(50, le=100)
    max_points: Price | None = None
    """How far from zero a quote may be. Evidence that doesn't state it has no bound."""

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


class Mendable(Correctable):
    """What a correction can also do to a trade or a cross."""

    less: Amount | None = None
    """How much of it is left out: its fractions that were annulled after the publication."""


class Quote(Correctable):
    member: str
    tenor: Tenor
    side: QuoteSide
    points: Price
    amount: Amount
    at: LocalTime


class AnnulledPart(Document):
    """A fraction of a trade that was split, annulled afterwards."""

    amount: Amount
    annulled_at: LocalTime


class Trade(Mendable):
    tenor: Tenor
    points: Price
    amount: Amount
    at: LocalTime
    confirmed_at: LocalTime | None = None
    annulled_at: LocalTime | None = None
    code: str | None = None
    annulled_parts: tuple[AnnulledPart, ...] | None = None

    def before(self, cutoff: dt.time) -> "Trade":
        """Return it less the fractions that had been annulled by then."""
        gone = sum(part.amount for part in self.annulled_parts or () if part.annulled_at < cutoff)
        gone += self.less or 0
        return self.model_copy(update={"amount": max(0, self.amount - gone)}) if gone else self


class OtherTrade(Document):
    """A forward of the day that can't count. It is listed so that the record says why."""

    code: str
    tenor: Tenor | None = None
    reason: Literal[
        "with_client",
        "broken_date",
        "too_small",
        "unconfirmed",
        "earlier_day",
        "outside_band",
        "set_aside",
    ]
    spot_leg: Decimal | None = None
    reference_price: Decimal | None = None
    """With `spot_leg`, what put it outside the price band."""
    error: str | None = None
    """What kept one that was set aside from being read."""


class UnreadQuote(Document):
    """A stored quote that could not be read, and was set aside."""

    member: str
    id: int
    error: str


class Cross(Document):
    tenor: Tenor
    buyer: str
    seller: str
    points: Price
    amount: Amount = Field(gt=0)


class BookedCross(Cross, Mendable):
    pass


class AnnulledCross(Document):
    """Two members have one quote a side in a tenor, so these three fields name a cross."""

    tenor: Tenor
    buyer: str
    seller: str
    annulled_at: LocalTime
    amount: Amount | None = None
    """If only a fraction of it was annulled."""


class Evidence(Document):
    format: Literal[1] = 1
    date: dt.date
    rules: Rules = Rules()
    windows_last_month: Amount
    """Those that counted for every member."""
    own_windows: dict[str, Amount] | None = None
    """The count of each member who also took part in a window that counted for nobody else."""
    participation: dict[str, Amount] = Field(default_factory=dict)
    credit: dict[str, dict[str, Amount]] = Field(default_factory=dict)
    quotes: tuple[Quote, ...]
    trades: tuple[Trade, ...] = ()
    other_trades: tuple[OtherTrade, ...] = ()
    annulled_crosses: tuple[AnnulledCross, ...] = ()
    booked_crosses: tuple[BookedCross, ...] | None = None
    """After a correction: crosses are real trades, so they are given, and not worked out again."""
    unbooked_crosses: tuple[Cross, ...] | None = None
    """Those that could not be booked, and were set aside. The method passes those pairs over."""
    unread_quotes: tuple[UnreadQuote, ...] | None = None
    spot: Price | None = None
    """The spot leg that is published with the points. The method doesn't use it."""
    spot_corrected_from: Price | None = None

    def windows_of(self, member: str) -> int:
        return (self.own_windows or {}).get(member, self.windows_last_month)
