"""Everything that a day's curve is computed from. See docs/formats.md."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Any, Literal, get_args

from pydantic import Field, ValidationError, model_validator
from pydantic_core import InitErrorDetails

from setfx.core.documents import Amount, Document, LocalTime, Price, Total

QuoteSide = Literal["bid", "ask"]
SIDES: tuple[QuoteSide, ...] = get_args(QuoteSide)


MOST_POINTS = Decimal(1500)
"""Several times the points of 18 months, and well under any outright rate."""


TenorName = Annotated[str, Field(pattern="^[1-9][0-9]?[WM]$")]
"""Any tenor at all. Each curve's own are in its rules."""


class Rules(Document):
    tenors: tuple[TenorName, ...] = ("1W", "2W", "1M", "2M", "3M", "6M", "9M", "12M", "18M")
    """Shortest first. Evidence that doesn't state them is the first release's, which had these."""
    crossing: Literal["at_end", "on_receipt"] = "at_end"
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
    tenor: TenorName
    side: QuoteSide
    points: Price
    amount: Amount
    at: LocalTime


class AnnulledPart(Document):
    """A fraction of a trade that was split, annulled afterwards."""

    amount: Amount
    annulled_at: LocalTime


class Trade(Mendable):
    tenor: TenorName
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
    tenor: TenorName | None = None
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
    tenor: TenorName
    buyer: str
    seller: str
    points: Price
    amount: Amount = Field(gt=0)


class BookedCross(Cross, Mendable):
    pass


class AnnulledCross(Document):
    """Crossed at the end, a pair trades once a tenor, so its first three fields name a cross."""

    tenor: TenorName
    buyer: str
    seller: str
    annulled_at: LocalTime
    amount: Amount | None = None
    """If only a fraction of it was annulled."""
    index: Amount | None = None
    """Its place among the crosses. On receipt, one pair can cross several times."""


class Receipt(Document):
    """A submission, at the moment when it came to stand. A withdrawal has no quotes."""

    member: str
    quotes: tuple[Quote, ...] = ()
    room: dict[str, Amount] | None = None
    """With each member that it could then cross with. If not given, it is worked out."""
    traded: tuple[TenorName, ...] | None = None
    """The tenors that were then known to have traded before the window. Likewise."""
    unbooked: tuple[Cross, ...] | None = None
    """Crosses that could not be booked just then, and were left for the window's end."""


class Evidence(Document):
    format: Literal[1] = 1
    date: dt.date
    rules: Rules = Rules()
    windows_last_month: Amount
    """Those that counted for every member."""
    own_windows: dict[str, Amount] | None = None
    """The count of each member who also took part in a window that counted for nobody else."""
    participation: dict[str, Amount] = Field(default_factory=dict)
    credit: dict[str, dict[str, Total]] = Field(default_factory=dict)
    """The unused limits plus the crosses made on receipt, which the method takes off again."""
    limit_basis: Literal["daily", "outstanding"] | None = None
    """What was taken off the limits to give `credit`. The method doesn't use it."""
    quotes: tuple[Quote, ...]
    receipts: tuple[Receipt, ...] | None = None
    """For crossing on receipt, in order. If not given, each member sent just its `quotes`."""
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

    @model_validator(mode="after")
    def _keeps_to_its_tenors(self) -> "Evidence":
        parts: dict[tuple[Any, ...], Sequence[Any]] = {
            (name,): getattr(self, name) or () for name in ("quotes", "trades", "booked_crosses")
        }
        parts |= {("receipts", n, "quotes"): r.quotes for n, r in enumerate(self.receipts or ())}
        known = {"expected": ", ".join(self.rules.tenors)}
        unknown = [
            InitErrorDetails(
                type="literal_error", loc=(*at, n, "tenor"), input=item.tenor, ctx=known
            )
            for at, items in parts.items()
            for n, item in enumerate(items)
            if item.tenor not in self.rules.tenors
        ]
        if unknown:
            raise ValidationError.from_exception_data("Evidence", unknown)
        return self

    def windows_of(self, member: str) -> int:
        return (self.own_windows or {}).get(member, self.windows_last_month)
