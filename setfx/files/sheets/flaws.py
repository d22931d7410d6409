"""Opens a workbook of any format, for its values and for what else its author sees."""

import io
import re
import sys
import zipfile
from collections.abc import Iterator

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from setfx.files.sheets.cells import Flaw
from setfx.files.sheets.formats import excel_2003, html, ods, xls, xlsb, xlsx
from setfx.files.sheets.formats.parts import Package
from setfx.files.sheets.formats.styling import Allowance, Styling, Values

Found = Iterator[tuple[str, int | None, int | None, Flaw]]
"""A sheet's name, a row, a column and the flaw. With no row or no column, it is in them all."""


def open_workbook(data: bytes, allowance: Allowance) -> tuple[Values, dict[str, Styling]]:
    """Open a workbook, and give its values and its styles. Markup must come as UTF-8."""
    if data.startswith(b"<"):
        is_excel = re.search(rb"<(\w+:)?Worksheet\b", data) and b"<html" not in data[:1000].lower()
        return (excel_2003 if is_excel else html).read(data.decode(), allowance)
    if not data.startswith(b"PK"):
        return xls.read(data, allowance)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "content.xml" in archive.namelist():
        try:
            return _values(data, allowance), ods.stylings(archive)
        except CalamineError:
            if stretches_far(data):  # of such an ods, calamine says only that it is unknown
                raise MemoryError from None
            raise
    package = Package(archive)
    values = _values(package.under_usual_names() or data, allowance)
    return values, (xlsb if package.is_binary else xlsx).stylings(package)


def find_flaws(data: bytes) -> Found:
    for name, styling in open_workbook(data, Allowance(sys.maxsize, sys.maxsize))[1].items():
        yield from ((name, *found) for found in styling.flaws)


def stretches_far(data: bytes) -> bool:
    """Say whether an ods repeats a row or a cell many thousands of times."""
    content = zipfile.ZipFile(io.BytesIO(data)).read("content.xml")
    return b"<office:spreadsheet" in content and bool(re.search(rb'-repeated="[0-9]{5}', content))


def _values(data: bytes, allowance: Allowance) -> Values:
    workbook, values = CalamineWorkbook.from_filelike(io.BytesIO(data)), Values()
    for about in workbook.sheets_metadata:
        if about.visible == SheetVisibleEnum.Visible and about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            allowance.take(*(last + 1 for last in sheet.end or (-1, -1)))
            values[about.name] = [list(row) for row in sheet.to_python(skip_empty_area=False)]
    return values
