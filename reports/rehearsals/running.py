"""Runs one past day again under other values, and sets that beside what really happened."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from copy import copy
from datetime import date
from decimal import Decimal
from typing import Any

from curves import parameters as curve
from curves.method.compute import compute
from curves.method.evidence import Evidence
from curves.method.outcome import Point
from curves.selectors.evidence import as_receipt, with_trades
from curves.selectors.submissions import submissions
from matching.engine.playback import Playback
from matching.engine.rules import BOOKS
from matching.models import Trade
from matching.parameters import journal_rules
from matching.selectors.market import journal_entries, last_line
from reports.surveillance.selectors import uncorrected_curve
from setfx.circulars.registry import Values
from setfx.core.documents import Document
from setfx.core.money import from_cents, weighted_mean
from setfx.core.periods import moment
from setfx.schedule.models import Day

OF_MATCHING = (
    *("lot", "tick", "short_credit", "max_open_orders", "max_peaks"),
    *("call_amount", "call_seconds"),
)
OF_THE_CURVE = {
    f"curve_{rule}": rule
    for rule in (
        *("min_quote", "min_quote_18m", "min_trade", "min_traded"),
        *("participation", "serves", "crossing"),
    )
}
"""Each parameter that can be rehearsed, with its name in a curve's evidence."""

_MOST_LISTED = 50
_ENTRIES = {"order", "hit", "sweep", "call", "join", "amend"}


class Trading(Document):
    count: int = 0
    volume: int = 0
    mean: Decimal | None = None


class Refused(Document):
    """A command that was carried out, and would not have been."""

    seq: int
    member: str
    order: str
    code: str


class DayResult(Document):
    """Each pair is what was, and what would have been."""

    date: date
    markets: dict[str, tuple[Trading, Trading]] = {}
    refusals: dict[str, int] = {}
    """How many more commands would have been refused, by the code of their refusal."""
    refused: list[Refused] = []
    """The first of them."""
    tenors: dict[str, tuple[Point, Point]] = {}
    eligible: tuple[list[str], list[str]] = ([], [])
    """Of the members who quoted."""
    error: str = ""

    @property
    def differs(self) -> bool:
        pairs: list[Any] = [*self.markets.values(), *self.tenors.values(), self.eligible]
        return bool(self.refusals) or any(was != would_be for was, would_be in pairs)


def cannot_be_rehearsed(values: Values) -> list[str]:
    return [name for name in values if name not in {*OF_MATCHING, *OF_THE_CURVE}]


def with_values(day: Day, values: Values) -> Day:
    other = copy(day)
    other.parameters = day.parameters | dict(values)
    return other


def rehearse_day(day: Day, values: Values) -> DayResult:
    other = with_values(day, values)
    return DayResult(date=day.date, **_matching(other, values), **_curve(other, values))


def _matching(day: Day, values: Values) -> dict[str, Any]:
    rules = {name: value for name, value in journal_rules(day).items() if name in values}
    deals: dict[str, list[tuple[Decimal, int]]] = defaultdict(list)
    playback, refused = Playback(), []
    entries = journal_entries(day.date, last_line(day.date)).values_list("line", "refusal")
    for line, refusal in entries.iterator():
        is_first = line["type"] == "open"
        step = playback.run(line | {"rules": line["rules"] | rules} if is_first else line)
        for fill in step.fills:
            deals[fill.maker.side.book.market].append((from_cents(fill.price), fill.amount))
        if step.refusal and not refusal and line["type"] in _ENTRIES:
            order = line.get("id") or line["order"]
            refused.append(
                Refused(seq=step.seq, member=line["member"], order=order, code=step.refusal)
            )
    made = Trade.objects.filter(day=day.date, origin__in=[Trade.Origin.SCREEN, Trade.Origin.CALL])
    markets = {
        market: (
            _total(made.filter(product=market).values_list("price", "amount")),
            _total(deals[market]),
        )
        for market in dict.fromkeys(BOOKS.values())
    }
    counts = Counter(each.code for each in refused)
    return {"markets": markets, "refusals": counts, "refused": refused[:_MOST_LISTED]}


def _total(found: Iterable[tuple[Decimal, int]]) -> Trading:
    if not (deals := list(found)):
        return Trading()
    volume = sum(amount for _price, amount in deals)
    return Trading(count=len(deals), volume=volume, mean=weighted_mean(deals))


def _curve(day: Day, values: Values) -> dict[str, Any]:
    """Compare with the curve as it was first published: a correction was somebody's judgement."""
    if (published := uncorrected_curve(day.date)) is None:
        return {}
    was, new_rules = published.inputs, curve.curve_rules(day)
    rules = was.rules.model_copy(
        update={
            rule: getattr(new_rules, rule) for name, rule in OF_THE_CURVE.items() if name in values
        }
    )
    would_be = was if rules == was.rules else _under(was.model_copy(update={"rules": rules}), was)
    points = getattr(compute(would_be), published.stage)
    return {
        "tenors": {tenor: (point, points[tenor]) for tenor, point in published.points.items()},
        "eligible": (_eligible(was), _eligible(would_be)),
    }


def _under(evidence: Evidence, was: Evidence) -> Evidence:
    """Drop from evidence whatever followed from its own day's rules, so that it is worked out."""
    rules, on = evidence.rules, evidence.date
    if rules.min_trade != was.rules.min_trade:
        evidence = with_trades(evidence, moment(on, rules.publication))
    sent = submissions().filter(day=on).order_by("received_at", "id").prefetch_related("quotes")
    return evidence.model_copy(
        update={
            "booked_crosses": None,
            "receipts": tuple(map(as_receipt, sent)) if rules.crossing == "on_receipt" else None,
            "annulled_crosses": tuple(
                cross.model_copy(update={"index": None}) for cross in evidence.annulled_crosses
            ),
        }
    )


def _eligible(evidence: Evidence) -> list[str]:
    return [
        member
        for member in sorted({quote.member for quote in evidence.quotes})
        if evidence.rules.is_eligible(
            evidence.participation.get(member, 0), evidence.windows_of(member)
        )
    ]
