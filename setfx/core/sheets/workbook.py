"""Runs as a process of its own: a workbook on standard input, its sheets as JSON on the output.

Status 1 means unreadable. Any other failure means that it outgrew its memory, time or cells.
"""

import contextlib
import io
import json
import math
import re
import resource
import sys
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from setfx.core.sheets.cells import Flaw
from setfx.core.sheets.flaws import find_flaws, stretches_far

MEMORY = 256 * 2**20
CPU_SECONDS = 2
TOO_LARGE = 3

_STARTS_AS_FIGURE = re.compile(r"(usd|us)?\W*[0-9]", re.IGNORECASE)


def read(data: bytes, most_rows: int, most_cells: int) -> list[tuple[str, list[list[Any]], Any]]:
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except CalamineError:
        if stretches_far(data):  # of such an ods, calamine says only that the format is unknown
            raise MemoryError from None
        raise
    sheets, spans = {}, {}
    for about in workbook.sheets_metadata:
        if about.visible == SheetVisibleEnum.Visible and about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            height, width = (last + 1 for last in sheet.end or (-1, -1))
            most_cells -= height * width
            if height > most_rows or most_cells < 0:
                raise MemoryError
            rows = [list(map(_plain, row)) for row in sheet.to_python(skip_empty_area=False)]
            spans[about.name] = _fill_down(rows, sheet.merged_cell_ranges or [])
            sheets[about.name] = rows
    for name, row, column, flaw in find_flaws(data):
        rows = sheets.get(name, [])
        for cells in rows if row is None else rows[row : row + 1]:
            _mark(cells, column, flaw)
    return [(name, rows, spans[name]) for name, rows in sheets.items()]


def _plain(value: object) -> object:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip().removesuffix(" 00:00:00")
    # Nine places keep any real figure and drop binary noise, as in 4.300000000000001.
    return round(value, 9) if math.isfinite(value) else str(value)


def _fill_down(rows: list[list[Any]], merged: list[Any]) -> list[tuple[int, int, int]]:
    """A label merged over several rows belongs to each. Of a figure, only the import can tell."""
    spans = []
    for (top, left), (bottom, _right) in merged:
        if top < len(rows) and left < len(rows[top]) and isinstance(rows[top][left], str):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = row[left] or rows[top][left]
        elif top < len(rows) and left < len(rows[top]):
            spans += [(top, row, left) for row in range(top + 1, min(bottom + 1, len(rows)))]
    return spans


def _mark(row: list[Any], column: int | None, flaw: Flaw) -> None:
    if column is None:
        row[:] = [
            c if isinstance(c, str) and not c[:1].isdigit() else {"flaw": flaw.name} for c in row
        ]
    elif flaw in {Flaw.HIDDEN_COLUMN, Flaw.STRUCK}:
        cell = row[column] if column < len(row) else ""
        if not isinstance(cell, str) or _STARTS_AS_FIGURE.match(cell):  # headers stay legible
            row[column] = {"flaw": flaw.name}
    elif column < 1000:
        row += [""] * (column + 1 - len(row))
        row[column] = {"flaw": flaw.name}


def main() -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
    with contextlib.suppress(ValueError):  # macOS has no such limit
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    try:
        sys.stdout.write(json.dumps(read(sys.stdin.buffer.read(), *map(int, sys.argv[1:]))))
    except MemoryError:
        sys.exit(TOO_LARGE)


if __name__ == "__main__":
    main()
