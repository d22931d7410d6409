"""Reads an xls with xlrd, which unlike calamine knows its code pages and its styles."""

import io
from collections.abc import Iterator
from struct import unpack_from
from typing import Any

import xlrd

from setfx.files.sheets.cells import Flaw
from setfx.files.sheets.formats.styling import Allowance, Styling, Values

_FORMULA, _END, _START, _CALCULATED_BY, _WORKSHEET = 0x0006, 0x000A, 0x0809, 0x01C1, 0x0010
_RAISED = 1
_EMPTY_TEXT, _CALCULATE_ON_LOAD = b"\x03\0\0\0\0\0\xff\xff", 0x02


def read(data: bytes, allowance: Allowance) -> tuple[Values, dict[str, Styling]]:
    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,  # which keeps the stream at hand
        ignore_workbook_corruption=True,  # a faulty index, which exporters write and Excel forgives
        logfile=io.StringIO(),
    )
    stubs = list(_never_calculated(book)) if book.biff_version >= 80 else []
    values, stylings = {}, {}
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        if not sheet.visibility:
            allowance.take(sheet.nrows, sheet.ncols)
            rows = [[_value(book, cell) for cell in row] for row in sheet.get_rows()]
            values[sheet.name] = [row + [""] * (sheet.ncols - len(row)) for row in rows]
            styling = stylings[sheet.name] = _styling(book, sheet)
            styling.flaws += [(r, c, Flaw.UNCALCULATED) for n, r, c in stubs if n == index]
    return values, stylings


def _value(book: Any, cell: Any) -> object:
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 10**6:
        at = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return at.time() if cell.value < 1 else at
    return cell.value


def _styling(book: Any, sheet: Any) -> Styling:
    found = Styling(hides_zeros=not sheet.show_zero_values)
    fonts = {index for index, font in enumerate(book.font_list) if font.struck_out}
    struck = {index for index, style in enumerate(book.xf_list) if style.font_index in fonts}
    for column, about in sheet.colinfo_map.items():
        if about.hidden or about.xf_index in struck:
            found.flaw_columns(column, column, Flaw.HIDDEN_COLUMN if about.hidden else Flaw.STRUCK)
    for row, about in sheet.rowinfo_map.items():
        if about.hidden or about.xf_index in struck:
            found.flaws.append((row, None, Flaw.HIDDEN if about.hidden else Flaw.STRUCK))
    for row, cells in enumerate(sheet.get_rows()):
        for column, cell in enumerate(cells):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                found.flaws.append((row, column, Flaw.ERROR))
            elif cell.value != "":
                runs = sheet.rich_text_runlist_map.get((row, column), ())
                is_struck = cell.xf_index in struck or any(font in fonts for _at, font in runs)
                code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
                found.style(row, column, code or "", is_struck)
                if any(book.font_list[font].escapement == _RAISED for _at, font in runs):
                    found.flaws.append((row, column, Flaw.RAISED))
    found.merges = [(t, left, b - 1, r - 1) for t, b, left, r in sheet.merged_cells]
    return found


def _never_calculated(book: Any) -> Iterator[tuple[int, int, int]]:
    """Find the sheet, row and column of each formula whose result is only a stub.

    A spreadsheet's own formula may give empty text too, but then the file says what calculated it.
    """
    at, end, sheet, depth = book.base, book.base + book.stream_len, -1, 0
    while at + 4 <= end:
        kind, size = unpack_from("<HH", book.mem, at)
        at += 4
        if kind == _CALCULATED_BY:
            return
        if kind == _START:
            sheet += depth == 0 and unpack_from("<H", book.mem, at + 2)[0] == _WORKSHEET
        depth += (kind == _START) - (kind == _END)
        if kind == _FORMULA:
            row, column, _style, result, flags = unpack_from("<HHH8sH", book.mem, at)
            if result == _EMPTY_TEXT or (result == bytes(8) and flags & _CALCULATE_ON_LOAD):
                yield sheet, row, column
        at += size
