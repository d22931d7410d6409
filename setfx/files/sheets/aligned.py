"""In text laid out in columns, an empty cell shows only in where the others stand."""

import re

from setfx.files.sheets.cells import Cell

_CELL = re.compile(r"\S+(?: \S+)*")
_LONGEST_LINE = 1000


def cells_under(header: str, line: str) -> list[Cell] | None:
    """Give the line's cells by column, if each is flush with one heading and touches no other."""
    if max(len(header), len(line)) > _LONGEST_LINE or "\t" in header + line:
        return None
    spans = [heading.span() for heading in _CELL.finditer(header)]
    cells: list[Cell] = [""] * len(spans)
    for cell in _CELL.finditer(line):
        start, end = cell.span()
        over = [n for n, (left, right) in enumerate(spans) if start < right and left < end]
        if len(over) != 1 or cells[over[0]]:
            return None
        left, right = spans[over[0]]
        if start != left and end != right:
            return None
        cells[over[0]] = cell[0]
    return cells
