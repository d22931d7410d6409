"""Runs as a server of its own, which forks a fresh, limited process for each workbook.

A workbook comes on standard input, after its length. The answer is a status and a length, and then
the sheets as JSON. Any status but 0 and `UNREADABLE` means too much memory, time or cells.
"""

import contextlib
import json
import os
import re
import resource
import signal
import sys
from typing import Any, BinaryIO

from setfx.files.sheets import number_formats
from setfx.files.sheets.cells import Flaw, NumberFormat, as_cell
from setfx.files.sheets.flaws import open_workbook
from setfx.files.sheets.formats.styling import MOST_COLUMNS, Allowance, Styling

MEMORY = 256 * 2**20
CPU_SECONDS = 2
WALL_SECONDS = 30
UNREADABLE, TOO_LARGE = 1, 3

_STARTS_AS_FIGURE = re.compile(r"(usd|us)?\W*[0-9]", re.IGNORECASE)
_FIGURE = re.compile(r"(usd|us)?\W*[0-9][0-9.,'´’/\s]*\)?(mm|mill\w*|k|usd)?", re.IGNORECASE)


def read(data: bytes, most_rows: int, most_cells: int) -> list[tuple[str, list[list[Any]], Any]]:
    """Give each visible sheet's name, its rows, and the figures merged into other cells."""
    values, stylings = open_workbook(data, Allowance(most_rows, most_cells))
    sheets = []
    for name, stored in values.items():
        styling = stylings.get(name, Styling())
        rows = [
            [_as_shown(value, styling, row, column) for column, value in enumerate(line)]
            for row, line in enumerate(stored)
        ]
        for row, column, flaw in styling.flaws:
            for cells in rows if row is None else rows[row : row + 1]:
                for index in range(len(cells)) if column is None else [column]:
                    _mark(cells, index, flaw)
        sheets.append((name, rows, _merge(rows, styling.merges)))
    return sheets


def _as_shown(value: object, styling: Styling, row: int, column: int) -> object:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e18:
        return _written(as_cell(str(value).strip().removesuffix(" 00:00:00")))
    # Nine places keep any real figure and drop binary noise, as in 4.300000000000001.
    number = round(value, 9) + 0
    if styling.hides_zeros and not number:
        return number_formats.DASH
    seen = styling.looks[row, column](number) if (row, column) in styling.looks else NumberFormat()
    if not isinstance(seen, NumberFormat):
        return _written(seen)
    return {"figure": number, "look": seen} if number_formats.changes(seen, number) else number


def _written(cell: object) -> object:
    return {"flaw": cell.name} if isinstance(cell, Flaw) else cell


def _mark(row: list[Any], column: int, flaw: Flaw) -> None:
    if flaw in {Flaw.ERROR, Flaw.UNCALCULATED} and column < 1000:
        row += [""] * (column + 1 - len(row))
        row[column] = _written(flaw)
    elif column < len(row) and (cell := row[column]) != "":
        if isinstance(cell, dict) and "flaw" in cell:
            return
        if not isinstance(cell, str) or _STARTS_AS_FIGURE.match(cell):
            row[column] = _written(flaw)
        elif flaw != Flaw.HIDDEN_COLUMN:  # a column of codes is often hidden behind one of names
            row[column] = {"flaw": flaw.name, "text": cell}


def _merge(rows: list[list[Any]], merges: list[tuple[int, int, int, int]]) -> list[list[Any]]:
    """Spread merged labels over their rows, and give the merged figures.

    A label merged over several rows belongs to each. Of a figure, only the import can tell.
    """
    covered = {}
    for top, left, bottom, right in merges:
        if top < len(rows) and left < len(rows[top]):
            for row in range(top, min(bottom + 1, len(rows))):
                for column in range(left, min(right + 1, len(rows[row]), MOST_COLUMNS)):
                    if (row, column) != (top, left):
                        rows[row][column], covered[row, column] = "", (rows[top][left], left)
    # A row that has nothing of its own only makes the one above it taller.
    filled = {number for number, row in enumerate(rows) if any(cell != "" for cell in row)}
    spans = []
    for (row, column), (value, left) in covered.items():
        is_label = isinstance(value, str) and not _FIGURE.fullmatch(value[:100])
        if row in filled and not is_label:
            spans.append([row, column, value])
        elif row in filled and column == left:
            rows[row][column] = value
    return spans


def _read_within_limits(data: bytes, answer: BinaryIO) -> int:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
    with contextlib.suppress(ValueError):  # macOS has no such limit
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    signal.alarm(WALL_SECONDS)
    try:
        answer.write(json.dumps(read(data, *map(int, sys.argv[1:]))).encode())
    except MemoryError:
        return TOO_LARGE
    except BaseException as error:  # a panic in the Rust reader is no Exception
        answer.write(repr(error).encode())
        return UNREADABLE
    return 0


def _read_apart(data: bytes) -> tuple[int, bytes]:
    ours, theirs = os.pipe()
    if (child := os.fork()) == 0:
        status = TOO_LARGE
        try:
            with os.fdopen(theirs, "wb") as answer:
                status = _read_within_limits(data, answer)
        finally:
            os._exit(status)
    os.close(theirs)
    with os.fdopen(ours, "rb") as answer:
        written = answer.read()
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), written


def main() -> None:
    """Serve until the process that started this one closes its end, or dies."""
    os.nice(5)  # orders come first
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing a library prints is taken for an answer
    while length := sys.stdin.buffer.readline():
        status, written = _read_apart(sys.stdin.buffer.read(int(length)))
        answers.write(b"%d %d\n%b" % (status, len(written), written))
        answers.flush()


if __name__ == "__main__":
    main()
