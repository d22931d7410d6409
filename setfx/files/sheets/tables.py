"""Finds the one table in a file, among its titles, notes and cover sheets.

Every fault is collected with its row and column.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import lru_cache
from itertools import zip_longest
from typing import TypeVar

from setfx.core.numbers import MILLION, THOUSAND, tidy
from setfx.core.refusals import BadInput, Fault, Refusal
from setfx.core.words import Message, excerpt, fold
from setfx.core.words import noop as _
from setfx.files.sheets.aligned import cells_under
from setfx.files.sheets.cells import Cell, Flaw, Marked, Origins, Sheet, column_name
from setfx.files.sheets.reading import SPACES, read_sheets

T = TypeVar("T")
Words = frozenset[str]

MOST_FAULTS = 200
SECOND_HEADER = _("A second, different header starts here. Send one table.")
SCALES = {
    **dict.fromkeys(
        ["mm", "mn", "mln", "mlls", "mio", "mill", "millon", "millones", "million", "millions"],
        MILLION,
    ),
    **dict.fromkeys(["k", "mil", "miles", "thousand", "thousands"], THOUSAND),
}
_NOTHING = re.compile(r"((us)?\$ ?(?=-))?-*|n ?[/.]? ?[ad]\.?")
_NUMERIC = re.compile(
    r"[-+(]? ?(usd|us\$|cop|\$)?[-( ]*[0-9.,' ]*[0-9][0-9.,' ]*(e\+[0-9]+)?\)? ?[a-z%]{0,8}"
)
_SCALE_IN_DIGITS = {
    re.compile(r"\bx ?1[.,']?000[.,]?000(?![0-9.,])"): " millions ",
    re.compile(
        r"\bx ?1[.,]?000(?![0-9.,])|(?:(?<![0-9.,'’´])['’´]?|^)000(?:'?s)?(?![0-9.,])"
    ): " k ",
    re.compile(r"\b(?:(?:usd|cop)(?=mm?\b|k\b)|(?:mm?|k)(?=(?:usd|cop)\b))"): r"\g<0> ",
    re.compile(r"\b(?:dd|aaaa|yyyy|hh)[-/:.]mm\b|\bmm[-/:.](?:dd|ss|aa|yy)"): " ",
}
_TOTAL = re.compile(r"((sub ?|gran |grand )?total(es|s)?( general| usd)?|suma):?")
_HEADER_DEPTH = 100


@dataclass(frozen=True)
class Header:
    index: int
    text: str
    words: Words

    @property
    def name(self) -> str:
        letter = column_name(self.index)
        return f"{letter} ({excerpt(self.text, 30)})" if self.text else letter

    @property
    def scale(self) -> int:
        """Give what the header says that its amounts are counted in."""
        return scale_of(self.words)


IsHeader = Callable[[list[Header]], bool]


@dataclass(frozen=True)
class Row:
    number: int
    cells: list[Cell]
    spanned: dict[int, Cell] = field(default_factory=dict)
    """By column index, a figure that is merged into that cell from another."""

    def __getitem__(self, header: Header) -> Cell:
        return self.cells[header.index] if header.index < len(self.cells) else ""


@dataclass
class Table:
    sheet: str
    headers: list[Header]
    header_row: int
    notes: list[Words]
    """The words of each text above the header."""
    rows: list[Row] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    above: list[Row] = field(default_factory=list)
    separator: str | None = None
    origins: Origins | None = None
    remarks: list[Fault] = field(default_factory=list)
    """What a preview should say of how cells were read. None of these refuses the file."""

    def place(self, row: int, header: Header | None) -> tuple[int, str | None]:
        """Give a cell's row and column as its author sees them."""
        if self.origins is None:
            return row, header.name if header else None
        places = self.origins[row - 1]
        row, index = places[min(header.index if header else 0, len(places) - 1)]
        return row, replace(header, index=index).name if header and index is not None else None

    def remark(self, row: int, header: Header | None, remark: Message) -> None:
        """Note something that the sender should see, though it refuses nothing."""
        self.remarks.append(Fault("remark", remark, *self.place(row, header)))

    def fault(self, row: int, header: Header | None, code: str, problem: Message) -> None:
        self.faults.append(Fault(code, problem, *self.place(row, header)))

    def read(self, row: Row, header: Header, reader: Callable[[str | Decimal], T]) -> T | None:
        return self.read_cell(row[header], row.number, header, reader)

    def read_cell(
        self, cell: Cell, row: int, header: Header, reader: Callable[[str | Decimal], T]
    ) -> T | None:
        """Give a cell's value or, with a fault noted, nothing."""
        if isinstance(cell, Flaw | Marked):
            flaw = cell if isinstance(cell, Flaw) else cell.flaw
            self.fault(row, header, flaw.name.lower(), Message(flaw.value))
            return None
        try:
            return reader(cell)
        except Refusal as refusal:
            self.fault(row, header, refusal.code, refusal.message)
            return None


def listed(words: str) -> Words:
    """Make a vocabulary of folded words, however many."""
    return frozenset(words.split())


def words_of(text: str) -> Words:
    """Give the folded words at the start of a cell."""
    return _words_in(text[:200])


@lru_cache(10_000)
def _words_in(text: str) -> Words:
    spaced = fold(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text))  # BidAmount
    for pattern, word in _SCALE_IN_DIGITS.items():
        spaced = pattern.sub(word, spaced)
    return frozenset(re.findall(r"[a-z]+|%", spaced))


def scale_of(words: Words) -> int:
    scales = {SCALES[word] for word in words if word in SCALES}
    return scales.pop() if len(scales) == 1 else 1


def is_nothing(cell: Cell) -> bool:
    """Empty, a dash or N/A."""
    return isinstance(cell, str) and bool(_NOTHING.fullmatch(fold(tidy(cell[:100]))))


def is_total(label: Cell) -> bool:
    return isinstance(label, str) and bool(_TOTAL.fullmatch(fold(label[:40])))


def is_figure(cell: Cell) -> bool:
    """Say whether a cell was meant as a number, well written or not."""
    return not isinstance(cell, str) or bool(_NUMERIC.fullmatch(fold(tidy(cell[:40]))))


def with_its_sheet(fault: Fault, table: Table) -> Fault:
    where = _("Sheet “%(sheet)s”: %(problem)s")
    return replace(fault, problem=Message(where, sheet=table.sheet, problem=fault.problem))


def refuse_if_any(faults: Sequence[Fault], lead: object) -> None:
    if faults:
        # A cell that serves two purposes is read twice.
        distinct = {(f.row, f.column, str(f.problem)): f for f in faults}.values()
        in_order = sorted(distinct, key=lambda fault: fault.row or 0)
        raise BadInput("bad_file", lead, faults=in_order[:MOST_FAULTS])


def find_table(data: bytes, is_header: IsHeader, expected: str) -> Table:
    """Find the table whose headers `is_header` accepts. `expected` shows a person such a header."""
    if table := table_among(read_sheets(data), is_header):
        return table
    problem = _("No table was found. It needs a header row such as: %(expected)s.")
    raise BadInput("no_table", problem, expected=expected)


def table_among(sheets: Iterable[Sheet], is_header: IsHeader) -> Table | None:
    tables = []
    for sheet in sheets:
        if table := _table_in(sheet, is_header):
            tables.append(table)
            if sheet.separator:
                break  # the rest are other readings of the same text
    filled = [t for t in tables if any(is_figure(c) for row in t.rows for c in row.cells[1:])]
    if len(filled) > 1:
        raise BadInput(
            "several_tables",
            _("More than one sheet has a table (%(sheets)s). Keep only the one to be sent."),
            sheets=excerpt(", ".join(table.sheet for table in filled), 100),
        )
    return next(iter(filled or tables), None)


def rows_of(sheet: Sheet) -> list[Row]:
    """Give the rows that hold anything."""
    return [
        Row(n, cells, sheet.spanned.get(n, {}))
        for n, cells in enumerate(sheet.rows, 1)
        if any(c != "" for c in cells)
    ]


def headers_in(row: Row) -> list[Header]:
    return _headers(_texts(row))


def open_quote(row: int) -> Fault:
    problem = _(
        'A quote mark (") opens here and is never closed, so it swallows the rows after it. '
        "Remove it."
    )
    return Fault("open_quote", Message(problem), row)


def _table_in(sheet: Sheet, is_header: IsHeader) -> Table | None:
    rows = rows_of(sheet)
    for start in range(min(len(rows), _HEADER_DEPTH)):
        for depth, headers in _header_candidates(rows[start : start + 2], is_header):
            if is_header(headers):
                above = (cell for row in rows[:start] for cell in row.cells[:50])
                notes = [words_of(cell) for cell in above if isinstance(cell, str) and cell]
                table = Table(sheet.name, headers, rows[start].number, notes)
                table.above, table.separator = rows[:start], sheet.separator
                table.origins = sheet.origins
                table.faults += [open_quote(sheet.open_quote)] if sheet.open_quote else []
                for row in rows[start + depth :]:
                    _add_row(table, _lined_up(sheet, table, row), sheet.separator, is_header)
                return table
    return None


def _lined_up(sheet: Sheet, table: Table, row: Row) -> Row:
    if sheet.lines and 1 < len(row.cells) < len(table.headers):
        cells = cells_under(sheet.lines[table.header_row - 1], sheet.lines[row.number - 1])
        if cells and len(cells) == len(table.headers):
            return Row(row.number, cells)
    return row


def _header_candidates(rows: list[Row], is_header: IsHeader) -> Iterator[tuple[int, list[Header]]]:
    """Give the first row together with the second, if that could be its rest, and then alone."""
    alone = _headers(_texts(rows[0]))
    if rows[1:] and not any(map(is_figure, rows[1].cells[:200])):
        upper, lower = _texts(rows[0]), _texts(rows[1])
        is_data = any(text[:1].isdigit() for text in lower)
        is_note = is_header(alone) and sum(map(bool, lower)) == 1 and not scale_of(_words(lower))
        if not (is_data or is_note or is_header(_headers(lower))):
            yield 2, _headers(_joined(upper, lower))
    yield 1, alone


def _words(texts: list[str]) -> Words:
    return words_of(" ".join(texts))


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """Join the two lines of a header.

    A heading over several columns is stored in the first of them only.
    """
    joined, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or (group if below else "")
        joined.append(group if group == below else f"{group} {below}".strip())
    return joined


def _texts(row: Row) -> list[str]:
    return [cell if isinstance(cell, str) else "" for cell in row.cells[:200]]


def _headers(texts: list[str]) -> list[Header]:
    return [Header(index, text, words_of(text)) for index, text in enumerate(texts)]


def _add_row(table: Table, row: Row, separator: str | None, is_header: IsHeader) -> None:
    if len(table.faults) >= MOST_FAULTS:
        return
    width = len(table.headers)
    if not any(map(is_figure, row.cells[:width])) and is_header(again := _headers(_texts(row))):
        if [h.words for h in again if h.words] != [h.words for h in table.headers if h.words]:
            table.fault(row.number, None, "several_tables", Message(SECOND_HEADER))
    elif separator == SPACES and 1 < len(row.cells) != width:
        problem = Message(_("The columns can't be told apart. Put a dash in each empty cell."))
        table.fault(row.number, None, "misaligned", problem)
    elif separator and any(map(is_figure, row.cells[width:])):
        problem = Message(
            _(
                "The row has more cells than the header. If its numbers hold the separator, "
                "put them in quotes, or separate the cells with semicolons."
            )
        )
        table.fault(row.number, None, "misaligned", problem)
    else:
        table.rows.append(row)
