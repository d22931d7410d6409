"""The rules that one member's quotes must meet, however they were sent."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal

from curves.method.evidence import MOST_POINTS, SIDES, QuoteSide, Rules
from setfx.core.refusals import Fault
from setfx.core.words import Message, excerpt
from setfx.core.words import noop as _
from setfx.fx.tenors import TENORS

REFUSED = _("The quotes were refused. Any earlier submission still stands.")
_UNLABELLED_BELOW = 1000
_ON_SIDE = {"bid": _("Bid: %(problem)s"), "ask": _("Offer: %(problem)s")}


@dataclass(frozen=True)
class Place:
    """Where a quote was written."""

    row: int | None = None
    points_column: str | None = None
    amount_column: str | None = None
    amount_row: int | None = None
    """It differs from `row` where the tenors run across the top."""


@dataclass(frozen=True)
class Entry:
    tenor: str
    side: QuoteSide
    points: Decimal
    amount: int
    place: Place = field(default=Place(), compare=False)
    remarks: tuple[object, ...] = field(default=(), compare=False)
    """What its author should know of how it was read."""


def in_order(entries: Iterable[Entry]) -> list[Entry]:
    return sorted(entries, key=lambda e: (TENORS.index(e.tenor), SIDES.index(e.side)))


def as_json(entries: Iterable[Entry]) -> list[dict[str, object]]:
    return [
        {"tenor": e.tenor, "side": e.side, "points": str(e.points), "amount": e.amount}
        for e in entries
    ]


def faults_in(entries: list[Entry], rules: Rules) -> list[Fault]:
    faults = []
    seen: dict[tuple[str, QuoteSide], Entry] = {}
    for entry in entries:
        place = entry.place
        if seen.setdefault((entry.tenor, entry.side), entry) is not entry:
            problem = Message(_("%(tenor)s is quoted twice. Keep one."), tenor=entry.tenor)
            faults.append(Fault("tenor_twice", problem, place.row, place.points_column))
        if abs(entry.points) > MOST_POINTS:
            problem = too_many_points(entry.points)
            if place.points_column is None:
                problem = Message(_ON_SIDE[entry.side], problem=problem)
                problem = Message("%(tenor)s · %(problem)s", tenor=entry.tenor, problem=problem)
            faults.append(Fault("wrong_unit", problem, place.row, place.points_column))
        if entry.amount < rules.least_quote(entry.tenor):
            faults.append(_too_small(entry, rules))
    for tenor in TENORS:
        bid, ask = seen.get((tenor, "bid")), seen.get((tenor, "ask"))
        if bid and ask and bid.points >= ask.points:
            problem = Message(
                _("The %(tenor)s bid, %(bid)s, must be below your own offer, %(ask)s."),
                tenor=tenor,
                bid=bid.points,
                ask=ask.points,
            )
            faults.append(
                Fault("bid_not_below_offer", problem, bid.place.row, bid.place.points_column)
            )
    return faults


def too_many_points(written: object) -> Message:
    problem = _(
        "“%(text)s” is too large for forward points, which lie within ±%(most)s. Give the forward "
        "rate less spot, in pesos: not the outright rate, and not pips."
    )
    return Message(problem, text=excerpt(written), most=int(MOST_POINTS))


def no_quotes() -> Fault:
    return Fault("no_quotes", Message(_("There are no quotes. Give at least one bid or offer.")))


def _too_small(entry: Entry, rules: Rules) -> Fault:
    template = _("USD %(amount)s is below the minimum for %(tenor)s, USD %(least)s.")
    if 0 < entry.amount < _UNLABELLED_BELOW:
        template = _(
            "USD %(amount)s is below the minimum for %(tenor)s, USD %(least)s. If you mean "
            "millions, write the amount in full, or put MM in the cell or its header."
        )
    least = rules.least_quote(entry.tenor)
    problem = Message(template, amount=entry.amount, tenor=entry.tenor, least=least)
    if entry.place.amount_column is None:  # in the grid, no column tells the sides apart
        problem = Message(_ON_SIDE[entry.side], problem=problem)
    cause = "curve_min_quote_18m" if entry.tenor == "18M" else "curve_min_quote"
    row = entry.place.amount_row or entry.place.row
    return Fault("below_minimum", problem, row, entry.place.amount_column, cause)
