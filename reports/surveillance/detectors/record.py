"""What the detectors read of a day, and what they give. Prices are in centavos."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time
from decimal import Decimal
from typing import NamedTuple

from curves.method.evidence import Evidence
from matching.engine.book import Order
from matching.engine.journal import Line
from matching.engine.playback import Playback, Step
from setfx.core.money import divide, from_cents
from setfx.core.periods import moment

_SENT = {"order", "amend", "cancel", "cancel_all", "hit", "sweep", "call", "join"}


@dataclass
class Spell:
    """An order, for as long as it rested at one price. An amendment starts another."""

    member: str
    book: str
    buy: bool
    price: int
    shown: int
    start: datetime
    end: datetime | None = None
    traded: int = 0
    withdrawn: bool = False


class Deal(NamedTuple):
    """A client's side is empty. Deals of one `book` are of the same thing."""

    at: datetime
    book: str
    buyer: str
    seller: str
    price: int
    amount: int
    taker: str = ""


class Registration(NamedTuple):
    at: datetime
    code: str
    member: str
    deal: Deal
    late: bool
    fair: int | None
    """What the market gave for the same thing when it was executed, if anything did."""


class Annulment(NamedTuple):
    at: datetime
    code: str
    member: str
    """The one that asked first."""
    amount: int


class CurveTrade(NamedTuple):
    """A forward or a cross that feeds the curve, or that only the price band keeps out of it."""

    at: datetime
    code: str
    members: tuple[str, ...]
    tenor: str
    points: Decimal
    amount: int
    last: Decimal
    """The last curve's figure for its tenor."""


@dataclass
class Record:
    date: date
    spells: list[Spell] = field(default_factory=list)
    prints: list[Deal] = field(default_factory=list)
    """The trades made on screen, in order."""
    messages: dict[str, list[datetime]] = field(default_factory=dict)
    closes: dict[str, datetime] = field(default_factory=dict)
    """By market, once it has closed."""
    registrations: list[Registration] = field(default_factory=list)
    annulments: list[Annulment] = field(default_factory=list)
    curve: Evidence | None = None
    is_curve_final: bool = False
    curve_trades: list[CurveTrade] = field(default_factory=list)


Point = tuple[str, Decimal | None, int | None]
"""On a chart: a label, a value for the line and one for the bars."""


@dataclass(frozen=True)
class Finding:
    members: tuple[str, ...]
    topic: str
    """With the members and the time, it tells one episode from another."""
    start: datetime
    end: datetime
    figures: dict[str, object]
    chart: list[Point]


def percent(part: int, whole: int) -> Decimal:
    return from_cents(divide(part * 10_000, abs(whole)))


def read_journal(on: date, lines: Iterable[Line]) -> Record:
    record, playback = Record(on), Playback()
    resting: dict[Order, Spell] = {}
    for line in lines:
        step, at = playback.run(line), moment(on, time.fromisoformat(line["at"]))
        if line["type"] in _SENT:
            record.messages.setdefault(line["member"], []).append(at)
        elif line["type"] == "close":
            record.closes[line["market"]] = at
        for fill in step.fills:
            pair = fill.buy_order.account.code, fill.sell_order.account.code
            book, taker = fill.maker.side.book.name, fill.taker.account.code
            record.prints.append(Deal(at, book, *pair, fill.price, fill.amount, taker))
            if fill.maker in resting:
                resting[fill.maker].traded += fill.amount
        _follow(step, at, resting, record.spells)
    return record


def _follow(step: Step, at: datetime, resting: dict[Order, Spell], spells: list[Spell]) -> None:
    for order in dict.fromkeys(step.changed):
        is_amended = step.line["type"] == "amend" and step.line["order"] == order.id
        if (is_amended or order.status != "open") and (spell := resting.pop(order, None)):
            spell.end, spell.withdrawn = at, is_amended or order.why == "request"
        if order.status == "open" and order not in resting and not order.side.book.call:
            where = order.account.code, order.side.book.name, order.side.buy
            spells.append(resting.setdefault(order, Spell(*where, order.price, order.visible, at)))
