"""In a table of one side's quotes, an extra cell may say that its row is of the other."""

from curves.quote_files import vocabulary as words
from curves.quote_files.layout import Layout
from setfx.core.words import Message, excerpt
from setfx.core.words import noop as _
from setfx.files.sheets.tables import Row, Table, headers_in

_OTHER_SIDE = _("“%(text)s” is not the side that the header names. Give each side its own column.")


def check_standing(table: Table, layout: Layout, row: Row) -> None:
    only = layout.pairs[0].side if len(layout.pairs) == 1 else None
    used = {header.index for header in layout.headers}
    for cell in headers_in(row) if only else ():
        is_a_side = cell.index not in used and cell.words <= words.KNOWN
        if is_a_side and words.sides_named(cell.words) not in ([], [only]):
            problem = Message(_OTHER_SIDE, text=excerpt(cell.text))
            table.fault(row.number, cell, "not_a_quote", problem)
