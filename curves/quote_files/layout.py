"""Works out from the headers which column holds what, or says why it can't be sure."""

from collections import defaultdict
from dataclasses import dataclass

from curves.method.evidence import SIDES, QuoteSide
from curves.quote_files import vocabulary as words
from setfx.core.sheets.tables import Header, Table, is_figure
from setfx.core.words import Message
from setfx.core.words import noop as _

Role = tuple[str, QuoteSide | None]
"""`tenor`, `side`, `points` or `amount`; and for the last two, the side if the header names one."""


@dataclass(frozen=True)
class Pair:
    """The columns of one quote. With no side, the row's own side column says which."""

    side: QuoteSide | None
    points: Header
    amount: Header
    shares_amount: bool = False


@dataclass(frozen=True)
class Layout:
    tenor: Header
    side: Header | None
    pairs: list[Pair]


def is_header(headers: list[Header]) -> bool:
    roles = _roles(headers)
    has_points = any(roles["points", side] for side in SIDES) or (
        roles["side", None] and roles["points", None]
    )
    has_amount = any(roles["amount", side] for side in (*SIDES, None))
    return bool(roles["tenor", None] and has_points and has_amount)


def layout_of(table: Table) -> Layout | None:
    """The table's layout or, with faults noted on it, nothing."""
    roles, earlier = _roles(table.headers), len(table.faults)
    sides = [side for side in SIDES if roles["points", side]]
    for (kind, side), headers in roles.items():
        if kind == "tenor" or side or not sides:
            for header in headers[1:]:
                _fault(table, header, _("This column says the same as an earlier one. Keep one."))
    if sides:
        pairs = _pairs_by_side(table, roles, sides)
    elif roles["amount", None]:
        pairs = [Pair(None, roles["points", None][0], roles["amount", None][0])]
    else:
        pairs = []
        _fault(table, roles["points", None][0], _("These points have no amount column."))
    if len(table.faults) > earlier:
        return None
    return Layout(roles["tenor", None][0], None if sides else roles["side", None][0], pairs)


def _role(header: Header) -> Role | None:
    said, sides = header.words, words.sides_named(header.words)
    if not said or not said <= words.KNOWN:
        return None  # such as "yesterday's bid": an extra column
    side = sides[0] if len(sides) == 1 else None
    if said & words.TENOR:
        return "tenor", None
    in_dollars = said & words.DOLLARS and said - words.DOLLARS <= (
        words.SIDE_WORDS[side] if side else set()
    )
    if said & words.AMOUNT or in_dollars:
        return None if said & words.POINTS else ("amount", side)
    if side or said & words.POINTS:
        return "points", side
    return ("side", None) if sides or said & words.SIDE else None


def _roles(headers: list[Header]) -> dict[Role, list[Header]]:
    roles: dict[Role, list[Header]] = defaultdict(list)
    for header in headers:
        if role := _role(header):
            roles[role].append(header)
    if not roles["tenor", None]:
        roles["tenor", None] = [
            h for h in headers if h.words and h.words <= words.TENOR_IF_NO_OTHER
        ]
    return roles


def _pairs_by_side(
    table: Table, roles: dict[Role, list[Header]], sides: list[QuoteSide]
) -> list[Pair]:
    points = {side: roles["points", side][0] for side in sides}
    amounts = {side: roles["amount", side][0] for side in SIDES if roles["amount", side]}
    for side in amounts.keys() - points.keys():
        _fault(
            table, amounts[side], _("No column of points goes with this amount. Check the headers.")
        )
    if len(sides) == 1:
        _doubt_unknown_columns(table)
    lacking = sorted(points.keys() - amounts.keys(), key=lambda side: points[side].index)
    unsided = roles["amount", None]
    shared = len(lacking) == 2 and len(unsided) == 1
    if (
        shared
        or len(unsided) == len(lacking) == 1 == len(sides)
        or (len(unsided) == len(lacking) and _sit_beside(unsided, [points[s] for s in lacking]))
    ):
        amounts.update(zip(lacking, unsided * 2, strict=False))
    else:
        for side in lacking:
            problem = _("It is unclear which amount goes with this column. Name the side in each.")
            _fault(table, points[side], problem)
    return [Pair(s, points[s], amounts[s], shared) for s in sides if s in amounts]


def _sit_beside(amounts: list[Header], points: list[Header]) -> bool:
    return all(abs(a.index - p.index) == 1 for a, p in zip(amounts, points, strict=True))


def _doubt_unknown_columns(table: Table) -> None:
    """With one side only, an unknown column of figures could be the other, misspelt."""
    for header in table.headers:
        is_days = header.words & words.DAYS
        if _role(header) is None and not is_days and any(is_figure(r[header]) for r in table.rows):
            problem = _("This column is unknown. If it holds quotes, name it bid or ask.")
            _fault(table, header, problem)


def _fault(table: Table, header: Header, problem: str) -> None:
    table.fault(table.header_row, header, "unclear_column", Message(problem))
