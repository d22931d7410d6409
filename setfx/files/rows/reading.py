"""A table of one kind, with its rows told from its notes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from setfx.core import dates
from setfx.core.refusals import Fault, Refusal
from setfx.core.words import Message
from setfx.core.words import noop as _
from setfx.files.rows.columns import Amount, Column, Context, Date, Price
from setfx.files.rows.kinds import Kind
from setfx.files.sheets.cells import Cell, Flaw
from setfx.files.sheets.tables import Header, Row, Table, is_figure, is_nothing, is_total

NO_HEADER = Header(0, "", frozenset())
_ONE_CELL = _("Only this cell of its row is filled, so the row is taken as a note and left out.")
_NO_FIGURE = _(
    "This row has no figure and no word that is known, so it is taken as a note and left out."
)


@dataclass
class Reading:
    kind: Kind
    table: Table
    headers: dict[str, Header]
    """By the name of each column that is read."""
    rows: list[Row] = field(default_factory=list)
    notes: list[Row] = field(default_factory=list)
    """Titles, headings and footnotes."""
    scale: int = 1
    """The unit that the notes give to the amounts."""

    def sort_rows(self) -> None:
        self.notes = [self._over_the_table(note) for note in self.table.above]
        required = {header for column, header in self.of_type(Column) if column.is_required}
        for row in self.table.rows:
            if self._is_totals(row) or self.kind.passes_over(row, self.headers):
                continue
            has_key = any(is_sound(c, row[h], h) for c, h in self.of_type(Column) if c.is_key)
            filled = {h for h in self.headers.values() if row[h] != "" or h.index in row.spanned}
            if self.figures:
                has_figure = any(is_figure(row[header]) for header in self.figures)
                is_a_row = has_figure or (len(filled) > 1 and has_key)
            else:
                is_a_row = len(filled) > 1 or (bool(filled) and filled == required)
            if is_a_row:
                self.rows.append(row)
                continue
            if not has_key:
                self.notes.append(row)
            if filled and not self.figures:
                # With no figures to tell a row by, this may as well be one that was left half done.
                self.table.remark(row.number, filled.pop(), Message(_ONE_CELL))
            elif len(given := [h for h in filled & required if row[h] != ""]) > 1:
                # A row with a misspelt word and no figure looks just like a footnote.
                first = min(given, key=lambda header: header.index)
                self.table.remark(row.number, first, Message(_NO_FIGURE))

    def of_type(self, *types: type[Column]) -> Iterator[tuple[Column, Header]]:
        found = ((self.kind.columns[name], header) for name, header in self.headers.items())
        return ((column, header) for column, header in found if isinstance(column, types))

    @cached_property
    def amounts(self) -> list[Header]:
        return list(dict.fromkeys(header for _column, header in self.of_type(Amount)))

    @cached_property
    def prices(self) -> list[Header]:
        return [header for _column, header in self.of_type(Price)]

    @cached_property
    def figures(self) -> list[Header]:
        return [*self.amounts, *self.prices]

    @cached_property
    def extras(self) -> list[Header]:
        """Give the columns that are not read, those past the last header too."""
        width = min(max((len(row.cells) for row in self.rows), default=0), 200)
        past = [replace(NO_HEADER, index=n) for n in range(len(self.table.headers), width)]
        return [h for h in [*self.table.headers, *past] if h not in self.headers.values()]

    @cached_property
    def date_orders(self) -> dict[str, dates.Order | None]:
        return {c.name: dates.order_of(row[h] for row in self.rows) for c, h in self.of_type(Date)}

    def _is_totals(self, row: Row) -> bool:
        """Say whether a row is of totals: its label, then only figures.

        A client may be called Total too.
        """
        label, *_rest = (n for n, cell in enumerate(row.cells) if cell != "")
        rest = (row[header] for header in self.headers.values() if header.index != label)
        return is_total(row.cells[label]) and all(is_nothing(c) or is_figure(c) for c in rest)

    def _over_the_table(self, note: Row) -> Row:
        """Drop the headings of extra columns that stand to the right of what is read."""
        if note.number != self.table.header_row - 1 or not self.figures:
            return note
        last = max(header.index for header in self.prices or self.figures)
        read = self.headers.values()
        extra = {h.index for h in self.table.headers[last:] if h.text and h not in read}
        return Row(note.number, ["" if n in extra else cell for n, cell in enumerate(note.cells)])


@dataclass(frozen=True)
class Record:
    """One row. Each cell is read on request, and a fault in it is noted on the table."""

    reading: Reading
    row: Row
    scale: int = 1
    """The unit that the row gives to its own amounts."""

    def cell(self, name: str) -> Cell:
        header = self.reading.headers.get(name)
        if header is None or header.index not in self.row.spanned:
            return self.row[header] if header else ""
        merged = self.row.spanned[header.index]
        return merged if self.reading.kind.columns[name].is_shared else Flaw.MERGED

    def read(self, name: str) -> Any:
        """Give a column's value or, with a fault noted, nothing."""
        reading, header = self.reading, self.reading.headers[name]
        scale = next((s for s in (self.scale, header.scale) if s > 1), reading.scale)
        context = Context(header, scale, reading.date_orders.get(name))
        reader = partial(reading.kind.columns[name].read, context=context)
        value = reading.table.read_cell(self.cell(name), self.row.number, header, reader)
        for remark in context.remarks:
            self.remark(name, remark)
        return value

    def values(self) -> dict[str, Any] | None:
        """Give each column that is filled or required, unless the row has a fault."""
        columns = self.reading.kind.columns
        found = {
            name: self.read(name)
            for name in self.reading.headers
            if columns[name].is_required or not is_nothing(self.cell(name))
        }
        row = self.reading.table.place(self.row.number, None)[0]
        return None if any(fault.row == row for fault in self.reading.table.faults) else found

    def place(self, name: str) -> tuple[int, str | None]:
        return self.reading.table.place(self.row.number, self.reading.headers[name])

    def fault(self, name: str, code: str, problem: Message) -> None:
        self.reading.table.faults.append(Fault(code, problem, *self.place(name)))

    @contextmanager
    def noting_refusals(self) -> Iterator[None]:
        """Note a refusal as a fault of this row, in the column that it names."""
        try:
            yield
        except Refusal as refusal:
            header = self.reading.headers.get(refusal.field or "")
            self.reading.table.fault(self.row.number, header, refusal.code, refusal.message)

    def remark(self, name: str, remark: Message) -> None:
        self.reading.table.remark(self.row.number, self.reading.headers[name], remark)


def is_sound(column: Column, cell: Cell, header: Header = NO_HEADER) -> bool:
    if isinstance(cell, Flaw) or cell == "":
        return False
    try:
        column.read(cell, Context(header))
    except Refusal:
        return False
    return True
