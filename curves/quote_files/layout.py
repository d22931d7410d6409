"""Works out from the headers which column holds what, or says why it can't be sure."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from curves.method.evidence import MOST_POINTS, SIDES, QuoteSide
from curves.quote_files import vocabulary as words
from setfx.core.numbers import read_decimal
from setfx.core.refusals import BadInput
from setfx.core.words import Message
from setfx.core.words import noop as _
from setfx.files.rows.extras import holding_amounts
from setfx.files.rows.kinds import REPEATED
from setfx.files.rows.vocabulary import OTHER_CURRENCIES
from setfx.files.sheets.cells import Cell
from setfx.files.sheets.tables import Header, Table, Words, is_figure, words_of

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

    @property
    def headers(self) -> list[Header]:
        """Give the columns that are read."""
        figures = [header for pair in self.pairs for header in (pair.points, pair.amount)]
        return [self.tenor, *([self.side] if self.side else []), *figures]


def is_header(headers: list[Header]) -> bool:
    roles = _roles(headers)
    has_points = any(roles["points", side] for side in SIDES) or (
        roles["side", None] and roles["points", None]
    )
    has_amount = any(roles["amount", side] for side in (*SIDES, None))
    return bool(roles["tenor", None] and has_points and has_amount)


def layout_of(table: Table) -> Layout | None:
    """Work out a table's layout, or note its faults and give nothing."""
    roles, earlier = _roles(table.headers), len(table.faults)
    sides = [side for side in SIDES if roles["points", side]]
    # Beside "Operación", a column "Tipo" may hold the product.
    named = [h for h in roles["side", None] if any(_is_side(row[h]) for row in table.rows)]
    roles["side", None] = named or roles["side", None]
    for named_side in sides:
        alike = _without_outrights(table, roles["points", named_side])
        roles["points", named_side] = _without_rates(table, alike)
    for (kind, side), headers in roles.items():
        if kind == "tenor" or side or not sides:
            for header in headers[1:]:
                _fault(table, header, REPEATED)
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


def _without_outrights(table: Table, alike: list[Header]) -> list[Header]:
    """Leave out the columns of outright rates.

    A terminal shows outright rates beside the points. They are told apart by their size.
    """

    def is_outright(cell: Cell) -> bool:
        try:
            figure = read_decimal(cell.strip("$ "), whole=True) if isinstance(cell, str) else cell
        except BadInput:
            return False
        return isinstance(figure, Decimal) and figure > MOST_POINTS

    def holds_outrights(header: Header) -> bool:
        figures = [row[header] for row in table.rows if is_figure(row[header])]
        return bool(figures) and all(map(is_outright, figures))

    return [header for header in alike if not holds_outrights(header)] or alike


def _without_rates(table: Table, alike: list[Header]) -> list[Header]:
    """Leave out the columns that hold rates, and not points.

    Of two columns with one name, headings above them may say which holds the points.
    """
    above = table.above[-1].cells if table.above else []

    def heading(header: Header) -> Words:
        return words_of(next((str(c) for c in above[header.index :: -1] if c != ""), ""))

    points = [h for h in alike if heading(h) & words.POINTS and heading(h) <= words.KNOWN]
    rates = [h for h in alike if heading(h) & words.OTHER_MEASURES]
    return points if points and len(points) + len(rates) == len(alike) else alike


def _is_side(cell: Cell) -> bool:
    try:
        return isinstance(cell, str) and bool(words.read_side(cell))
    except BadInput:
        return False


def role_of(header: Header) -> Role | None:
    said, sides = header.words, words.sides_named(header.words)
    if said in words.SIDE_BY_LETTERS:
        return "side", None
    if said & words.TENOR and said <= words.KNOWN | words.TENOR_UNITS:
        return "tenor", None
    if not said or not said <= words.KNOWN | (OTHER_CURRENCIES if said & words.AMOUNT else set()):
        return None  # such as "yesterday's bid": an extra column
    side = sides[0] if len(sides) == 1 else None
    in_dollars = bool(said & words.DOLLARS) and said - words.DOLLARS <= (
        words.SIDE_WORDS[side] if side else set()
    )
    if said & words.VALUE and not said & words.AMOUNT:
        in_dollars = words.says_dollars(header.text)
        if not in_dollars:
            return None
    if said & words.AMOUNT or in_dollars:
        return None if said & words.POINTS else ("amount", side)
    if side or said & words.POINTS:
        return "points", side
    return ("side", None) if sides or said & words.SIDE else None


def _roles(headers: list[Header]) -> dict[Role, list[Header]]:
    roles: dict[Role, list[Header]] = defaultdict(list)
    for header in headers:
        if role := role_of(header):
            roles[role].append(header)
    # A count of days, or a maturity, is the tenor only where no column is named so.
    plain = [h for h in roles["tenor", None] if not h.words & words.TENOR_UNITS]
    roles["tenor", None] = (
        plain
        or roles["tenor", None]
        or [h for h in headers if h.words and h.words <= words.TENOR_IF_NO_OTHER]
        or [h for h in headers if h.words and h.words <= words.TENOR_UNITS]
    )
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
    unknown = [h for h in table.headers if role_of(h) is None and h not in roles["tenor", None]]
    if len(sides) == 1:
        _doubt_unknown_columns(table, unknown)
    lacking = sorted(points.keys() - amounts.keys(), key=lambda side: points[side].index)
    unsided = roles["amount", None]
    shared = len(lacking) == 2 and len(unsided) == 1
    if shared:
        _doubt_other_amounts(table, unknown, unsided[0])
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


def _doubt_unknown_columns(table: Table, unknown: list[Header]) -> None:
    """Note a fault for each unknown column that may be a side.

    With one side only, an unknown column of figures could be the other, misspelt.
    """
    for header in unknown:
        is_days = header.words & words.DAYS
        if not is_days and any(is_figure(r[header]) for r in table.rows):
            problem = _("This column is unknown. If it holds quotes, name it bid or ask.")
            _fault(table, header, problem)


def _doubt_other_amounts(table: Table, unknown: list[Header], amount: Header) -> None:
    """Note a fault if a second amount may have been missed.

    One amount serves both sides only if no other column could be the second.
    """
    not_spot = [header for header in unknown if "spot" not in header.words]
    for header in holding_amounts(table.rows, not_spot, amount):
        problem = _(
            "This column may hold one side's amounts. Name the side in each amount's header, or "
            "remove this column."
        )
        _fault(table, header, problem)


def _fault(table: Table, header: Header, problem: str) -> None:
    table.fault(table.header_row, header, "unclear_column", Message(problem))
