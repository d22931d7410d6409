"""Writes rows as CSV or xlsx. Text stays text, and numbers stay numbers."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from typing import IO

import xlsxwriter

Cell = str | int | Decimal | datetime | None

_XLSX_ROWS = 1_048_576


def csv_lines(rows: Iterable[Sequence[Cell]]) -> Iterator[str]:
    yield "\ufeff"  # without it, Excel reads UTF-8 as the local code page
    for row in rows:
        line = io.StringIO()
        csv.writer(line).writerow(_defused(cell) for cell in row)
        yield line.getvalue()


def write_xlsx(file: IO[bytes], rows: Iterable[Sequence[Cell]]) -> None:
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook:
        heading = workbook.add_format({"bold": True})
        styles = {
            int: workbook.add_format({"num_format": "#,##0"}),
            Decimal: workbook.add_format({"num_format": "#,##0.00##"}),
            datetime: workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        for number, row in enumerate(rows):
            line = number % _XLSX_ROWS
            if line == 0:
                sheet = workbook.add_worksheet()
                sheet.set_column(0, max(len(row), 10), 20)
            for column, cell in enumerate(row):
                if isinstance(cell, str):
                    sheet.write_string(line, column, cell, None if number else heading)
                elif cell is not None:
                    sheet.write(line, column, cell, styles[type(cell)])


def _defused(cell: Cell) -> Cell:
    """A spreadsheet would run text that starts like a formula."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{cell}"
    return cell
