"""Brings tenors across the top, and both sides in one cell, to the usual row for each tenor."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from curves.quote_files import vocabulary as words
from curves.quote_files.layout import role_of
from setfx.core.numbers import tidy
from setfx.core.words import fold
from setfx.files.rows.columns import Tenor
from setfx.files.rows.reading import is_sound
from setfx.files.sheets.cells import Cell, Flaw, Marked, Sheet
from setfx.files.sheets.reading import SPACES
from setfx.files.sheets.tables import Header, is_nothing, words_of

MOST_ROWS, _MOST_CELLS = 500, 5000
"""No desk's sheet of nine tenors is larger."""
_TENOR = Tenor("tenor")
_BETWEEN_POINTS, _BETWEEN_AMOUNTS = (
    re.compile(r"/| - |(?<=[0-9])- ?| -(?= )"),
    re.compile(r"/|(?<=[0-9m ])x(?= ?[0-9])"),
)
_UNIT = re.compile(r"[a-z]+\.?$", re.IGNORECASE)


class Placed(NamedTuple):
    """A cell, and where its author put it."""

    cell: Cell
    row: int
    column: int | None
    is_merged: bool = False


Grid = list[list[Placed]]


def as_sheet(grid: Grid, source: Sheet, separator: str | None = None) -> Sheet:
    return Sheet(
        source.name,
        [["" if each.is_merged else each.cell for each in row] for row in grid],
        separator,
        spanned={
            number: {n: each.cell for n, each in enumerate(row) if each.is_merged}
            for number, row in enumerate(grid, 1)
        },
        open_quote=source.open_quote,
        origins=[[(each.row, each.column) for each in row] for row in grid],
    )


def grid_of(sheet: Sheet) -> Grid:
    grid: Grid = []
    if sum(cell != "" for row in sheet.rows for cell in row) > _MOST_CELLS:
        return grid
    for number, cells in enumerate(sheet.rows, 1):
        merged = sheet.spanned.get(number, {})
        row = [Placed(merged.get(n, c), number, n, n in merged) for n, c in enumerate(cells[:200])]
        grid += [row] if any(cell != "" for cell in cells) else []
    return grid


def turned(grid: Grid, separator: str | None) -> Grid:
    """Make a row of each column under a tenor. With no such columns, give nothing."""
    top, left = next(((n, at) for n, row in enumerate(grid) if (at := _first_tenor(row))), (0, 0))
    body = [row for row in grid[top:] if any(each.cell != "" for each in row[left:])]
    if not left or (separator == SPACES and len(set(map(len, body))) > 1):
        return []
    width = max(map(len, body))
    body = [row + [Placed("", row[0].row, n) for n in range(len(row), width)] for row in body]
    labels = [" ".join(str(each.cell) for each in row[:left]).strip() for row in body]
    labels[0] = labels[0] if words_of(labels[0]) & words.TENOR_UNITS else "Plazo"
    if body[1:] and all(words.sides_named(words_of(str(each.cell))) for each in body[1][left:]):
        labels[1] = "Punta"  # each tenor heads a column for each side
        for n in range(left + 1, width):
            body[0][n] = body[0][n] if body[0][n].cell != "" else body[0][n - 1]
    header = [Placed(label, row[0].row, 0) for label, row in zip(labels, body, strict=True)]
    footnotes = [row for row in grid[top:] if all(each.cell == "" for each in row[left:])]
    if any(note[0].row < body[-1][0].row and _is_a_heading(note) for note in footnotes):
        return []
    return [
        *grid[:top],
        header,
        *([row[n] for row in body] for n in range(left, width)),
        *footnotes,
    ]


def _is_a_heading(row: list[Placed]) -> bool:
    """Say whether a row is a heading.

    A label with no figures is an empty row. Anything else may change those under it.
    """
    return not words_of(" ".join(str(each.cell) for each in row)) <= words.KNOWN


def _first_tenor(row: list[Placed]) -> int:
    """Find where a row of tenors starts, after its label. A row of amounts in millions is none."""
    start = next((n for n, each in enumerate(row) if n and is_sound(_TENOR, each.cell)), 0)
    said = words_of(" ".join(str(each.cell) for each in row[:start]))
    is_named = said & (words.TENOR | words.TENOR_UNITS | words.TENOR_IF_NO_OTHER)
    tenors = [each for each in row if isinstance(each.cell, str) and is_sound(_TENOR, each.cell)]
    if not (is_named or len(tenors) > 1):
        return 0
    # Spot, or a tenor that is not ours, may come before the first that is.
    return next((n for n in range(1, start) if _is_like_a_tenor(row[n].cell)), start)


def _is_like_a_tenor(cell: Cell) -> bool:
    return cell != "" and not words_of(str(cell)) & (words.TENOR | words.SIDE | words.POINTS)


def split(grid: Grid) -> Grid:
    """Make two columns of one that holds 18,70/19,15, and likewise of its amounts."""
    for top, row in enumerate(grid):
        headers = [
            Header(n, str(each.cell), words_of(str(each.cell))) for n, each in enumerate(row)
        ]
        roles = {header: role_of(header) for header in headers}
        points = [h for h, role in roles.items() if role in {("points", None), ("side", None)}]
        points = [h for h in points if _has_halves(grid[top + 1 :], h, _BETWEEN_POINTS)]
        if points and ("tenor", None) in roles.values():
            amounts = [h for h, role in roles.items() if role == ("amount", None)]
            amounts = [h for h in amounts if _has_halves(grid[top + 1 :], h, _BETWEEN_AMOUNTS)]
            for header in sorted([*points, *amounts], key=lambda header: -header.index):
                grid = _split_column(grid, top, header, _sides(points[0]), header in amounts)
            break
    return grid


def halves_of_points(cell: Cell) -> tuple[Cell, Cell]:
    if not isinstance(cell, str) or is_nothing(cell) or not re.search("[0-9]", cell):
        return (Flaw.UNREAD_LINE if isinstance(cell, Decimal) else cell), "-"
    halves = [half.strip() or "-" for half in _BETWEEN_POINTS.split(tidy(cell))]
    # In 18,10/60 the second may be just the centavos.
    is_short = re.fullmatch(r".*[.,][0-9]{2} [0-9]{1,2}", " ".join(halves))
    if len(halves) != 2 or is_short or isinstance(cell, Marked):
        return Flaw.UNREAD_LINE, "-"
    return halves[0], halves[1]


def halves_of_amount(cell: Cell) -> tuple[Cell, Cell]:
    """Part a cell into the bid's amount and the offer's.

    One amount serves both sides, and so does the unit in 5/10 MM.
    """
    halves = _BETWEEN_AMOUNTS.split(fold(cell)) if type(cell) is str else []
    if len(halves) != 2 or is_nothing(cell):
        return cell, cell
    first, second = (half.strip() for half in halves)
    unit = _UNIT.search(second)
    return (f"{first} {unit[0]}" if unit and first[-1:].isdigit() else first), second


def _has_halves(rows: Grid, header: Header, between: re.Pattern[str]) -> bool:
    cells = (row[header.index].cell for row in rows if len(row) > header.index)
    texts = (fold(tidy(cell)) for cell in cells if isinstance(cell, str))
    return any(between.search(text) and re.search("[0-9]", text) for text in texts)


def _sides(header: Header) -> list[str]:
    """Give the two sides in the order in which a cell has them.

    The bid comes first, unless the header names the offer first.
    """
    named = [
        s
        for word in re.findall("[a-z]+", fold(header.text))
        for s in words.sides_named(words_of(word))
    ]
    return ["venta", "compra"] if named[:1] == ["ask"] else ["compra", "venta"]


def _split_column(grid: Grid, top: int, header: Header, sides: list[str], is_amount: bool) -> Grid:
    at, split_grid = header.index, grid[:top]
    name = " ".join(sorted(header.words - words.SIDE_NAMES)) if is_amount else "Puntos"
    for number, row in enumerate(grid[top:]):
        halves: Sequence[Cell] = [f"{name} {side}" for side in sides]
        if number and len(row) > at:
            halves = (halves_of_amount if is_amount else halves_of_points)(row[at].cell)
        two = [each._replace(cell=half) for each in row[at : at + 1] for half in halves]
        split_grid.append([*row[:at], *two, *row[at + 1 :]])
    return split_grid
