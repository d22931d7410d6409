"""Writes rows as CSV or xlsx. Text stays text, and numbers and dates stay what they are."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, islice
from typing import IO, Any

import xlsxwriter

Cell = str | int | Decimal | date | datetime | None
Rows = Iterable[Sequence[Cell]]

_XLSX_ROWS = 1_048_576
_LONGEST_NAME = 31
_FORMATS = {
    int: "#,##0",
    Decimal: "#,##0.00##",
    date: "yyyy-mm-dd",
    datetime: "yyyy-mm-dd hh:mm:ss",
}
_NARROWEST, _WIDEST, _FILTER_BUTTON = 12, 60, 4


def csv_lines(rows: Rows, *, is_colombian: bool = False) -> Iterator[str]:
    """Write rows as the lines of a CSV. A Colombian spreadsheet needs semicolons and decimal
    commas.

    Programs expect the usual.
    """
    yield "\ufeff"  # without it, Excel reads UTF-8 as the local code page
    for row in rows:
        line, cells = io.StringIO(), map(_defused, row)
        if is_colombian:
            cells = map(_with_a_decimal_comma, cells)
        csv.writer(line, delimiter=";" if is_colombian else ",").writerow(cells)
        yield line.getvalue()


def write_xlsx(file: IO[bytes], rows: Rows, name: str = "") -> None:
    write_workbook(file, [(name, rows)])


def write_workbook(file: IO[bytes], tables: Iterable[tuple[str, Rows]]) -> None:
    """Give each table, whose first row is its header, a sheet of its name."""
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook:
        styles = {kind: workbook.add_format({"num_format": f}) for kind, f in _FORMATS.items()}
        heading = workbook.add_format({"bold": True, "bottom": 1})
        for name, table in tables:
            rows = iter(table)
            header, first = next(rows, ()), list(islice(rows, 1))
            while True:  # one that outgrows a sheet goes on in another
                sheet = workbook.add_worksheet(_free_name(workbook, name))
                body = chain([header], first, islice(rows, _XLSX_ROWS - 2))
                _fill(sheet, body, styles, heading)
                if not (first := list(islice(rows, 1))):
                    break


def _fill(sheet: Any, rows: Rows, styles: dict[Any, Any], heading: Any) -> None:
    widths, line = dict[int, int](), 0
    for line, row in enumerate(rows):
        for column, cell in enumerate(row):
            if isinstance(cell, str):
                sheet.write_string(line, column, cell, None if line else heading)
            elif cell is not None:
                sheet.write(line, column, cell, styles[type(cell)])
            shown = f"{cell:,}" if isinstance(cell, int | Decimal) else str(cell or "")
            width = len(shown) + (2 if line else _FILTER_BUTTON)
            widths[column] = max(widths.get(column, _NARROWEST), width)
    for column, width in widths.items():
        sheet.set_column(column, column, min(width, _WIDEST))
    sheet.freeze_panes(1, 0)
    if widths:
        sheet.autofilter(0, 0, line, max(widths))


def _free_name(workbook: Any, wanted: str) -> str | None:
    taken = {sheet.name.lower() for sheet in workbook.worksheets()}
    name = " ".join(re.sub(r"[\[\]:*?/\\']", " ", wanted).split())
    endings = ("", *(f" ({n})" for n in range(2, len(taken) + 2)))
    names = (name[: _LONGEST_NAME - len(ending)].rstrip() + ending for ending in endings)
    return next(each for each in names if each.lower() not in taken) if name else None


def _defused(cell: Cell) -> Cell:
    """Keep a text from being taken for a formula.

    A spreadsheet would run text that starts like a formula.
    """
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{cell}"
    return cell


def _with_a_decimal_comma(cell: Cell) -> Cell:
    return f"{cell:f}".replace(".", ",") if isinstance(cell, Decimal) else cell
