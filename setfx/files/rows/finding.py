"""Finds a kind's table in a file, or says what was found in its place."""

from decimal import Decimal
from itertools import chain, pairwise

from setfx.core.refusals import BadInput
from setfx.core.words import Message, excerpt
from setfx.core.words import noop as _
from setfx.files.rows.columns import Column, Price
from setfx.files.rows.kinds import Kind
from setfx.files.rows.reading import is_sound
from setfx.files.sheets import tables
from setfx.files.sheets.cells import Sheet
from setfx.files.sheets.tables import Row, Table, headers_in, is_figure, rows_of

_DEPTH = 100


def find_table(sheets: list[Sheet], kind: Kind) -> Table:
    tried = []
    for layout in chain([sheets], kind.other_layouts(sheets)):
        if table := tables.table_among(layout, kind.is_header):
            return table
        tried += layout
    raise _why_not(tried, kind)


def covers_beside(table: Table, sheets: list[Sheet], kind: Kind) -> list[Sheet]:
    """Give the workbook's other sheets. One that holds rows too would be lost, so it is refused."""
    others = [sheet for sheet in sheets if sheet.name != table.sheet]
    for sheet in others:
        if _holds_data(rows_of(sheet)[:_DEPTH], kind):
            problem = _(
                "The sheet “%(other)s” holds data too, and only “%(sheet)s” would be read. Put "
                "it all in one table, or hide or delete that sheet."
            )
            raise BadInput("several_tables", problem, other=sheet.name, sheet=table.sheet)
    return [sheet for sheet in others if not tables.table_among([sheet], kind.is_header)]


def _holds_data(rows: list[Row], kind: Kind) -> bool:
    columns = kind.columns.values()
    least = 2 if any(isinstance(column, Price) for column in columns) else 1
    labels = [c for c in columns if c.is_required and not (c.holds or c.is_key)]

    def has(row: Row, column: Column) -> bool:
        return any(is_sound(column, cell) for cell in row.cells[:50] if isinstance(cell, str))

    def figures(row: Row) -> int:
        return sum(map(is_figure, row.cells[:200]))

    def is_record(row: Row) -> bool:
        keys = [key for key in columns if key.is_key and has(row, key)]
        enough = least + any(is_sound(k, c) for k in keys for c in row.cells[:50] if is_figure(c))
        return bool(keys) and figures(row) >= enough and all(has(row, c) for c in labels)

    return any(map(is_record, rows)) or any(
        len(kind.names_in(headers_in(upper))) > 1 and figures(lower) >= least
        for upper, lower in pairwise(rows)
    )


def _why_not(sheets: list[Sheet], kind: Kind) -> BadInput:
    rows = [row for sheet in sheets for row in rows_of(sheet)[:_DEPTH]]
    if not rows:
        return BadInput("no_table", _("The file is empty, or all of its sheets are hidden."))
    row = max(rows, key=lambda row: len(kind.names_in(headers_in(row))))
    names = kind.names_in(headers_in(row))
    if len(names) > 1 and (missing := kind.missing(names)):
        problem = _(
            "The table has no %(what)s. Add a column %(header)s, or rename the one that is meant "
            "for it. Its header has: %(found)s."
        )
        what = [Message(c.holds) if c.holds else Message(f"“{c.title}”") for c in missing]
        titles = ", ".join(f"“{column.title}”" for column in missing)
        return BadInput("missing_column", problem, what=what[0], header=titles, found=_quoted(row))
    if opened := next((sheet.open_quote for sheet in sheets if sheet.open_quote), None):
        return BadInput(
            "bad_file", _("The file can't be read."), faults=[tables.open_quote(opened)]
        )
    widest = max(rows, key=lambda row: len(row.cells))
    problem = _(
        "No row names the columns. The table starts with: %(found)s. Put a header over it, such "
        "as: %(expected)s."
    )
    return BadInput(
        "no_table", problem, found=_quoted(widest), expected=", ".join(kind.template[:7])
    )


def _quoted(row: Row) -> str:
    cells = (str(cell) for cell in row.cells[:50] if isinstance(cell, str | Decimal) and cell != "")
    return excerpt(" | ".join(cells), 120)
