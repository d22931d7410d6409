"""Finds what calamine doesn't report: it reads errors and uncalculated formulas as empty."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from setfx.core.sheets.cells import Flaw

Found = Iterator[tuple[str, int | None, int | None, Flaw]]
"""A sheet's name, a row, a column and the flaw. With no row or no column, it is in them all."""

_MOST_REPEATS = 1000
_MOST_COLUMNS = 200


def find_flaws(data: bytes) -> Found:
    if not data.startswith(b"PK"):
        return _in_xls(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    return _in_ods(archive) if "content.xml" in archive.namelist() else _in_xlsx(archive)


def stretches_far(data: bytes) -> bool:
    """Whether an ods repeats a row or a cell many thousands of times."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    content = archive.read("content.xml")
    return b"<office:spreadsheet" in content and bool(re.search(rb'-repeated="[0-9]{5}', content))


def _attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _is_percent(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def _in_xls(data: bytes) -> Found:
    import xlrd  # here, since every upload pays for this module's imports

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    struck = {index for index, font in enumerate(book.font_list) if font.struck_out}
    for sheet in book.sheets():
        for column, about in sheet.colinfo_map.items():
            if about.hidden and column < sheet.ncols:
                yield sheet.name, None, column, Flaw.HIDDEN_COLUMN
        for row in range(sheet.nrows):
            if row in sheet.rowinfo_map and sheet.rowinfo_map[row].hidden:
                yield sheet.name, row, None, Flaw.HIDDEN
            for column, cell in enumerate(sheet.row(row)):
                if cell.value != "" and book.xf_list[cell.xf_index].font_index in struck:
                    yield sheet.name, row, column, Flaw.STRUCK
                elif cell.ctype == xlrd.XL_CELL_ERROR:
                    yield sheet.name, row, column, Flaw.ERROR
                elif cell.ctype == xlrd.XL_CELL_NUMBER:
                    style = book.format_map[book.xf_list[cell.xf_index].format_key]
                    if _is_percent(style.format_str or ""):
                        yield sheet.name, row, column, Flaw.PERCENT


def _in_ods(archive: zipfile.ZipFile) -> Found:
    content = ElementTree.fromstring(archive.read("content.xml"))
    struck = {
        _attributes(style).get("name", "")
        for style in content.iterfind(".//{*}style")
        for text in style.iterfind("{*}text-properties")
        if _attributes(text).get("text-line-through-style", "none") != "none"
    }
    for table in content.iterfind(".//{*}table"):
        name, first_row = _attributes(table).get("name", ""), 0
        yield from ((name, None, n, Flaw.HIDDEN_COLUMN) for n in _hidden_ods_columns(table))
        for line in table.iterfind(".//{*}table-row"):
            about = _attributes(line)
            repeats = int(about.get("number-rows-repeated", 1))
            found: list[tuple[int | None, Flaw]] = list(_in_ods_row(line, struck))
            if about.get("visibility", "visible") != "visible":
                found.insert(0, (None, Flaw.HIDDEN))
            for column, flaw in found:
                for row in range(first_row, first_row + min(repeats, _MOST_REPEATS)):
                    yield name, row, column, flaw
            first_row += repeats


def _hidden_ods_columns(table: Element) -> Iterator[int]:
    first = 0
    for about in map(_attributes, table.iterfind(".//{*}table-column")):
        end = first + int(about.get("number-columns-repeated", 1))
        if about.get("visibility", "visible") != "visible":
            yield from range(first, min(end, _MOST_COLUMNS))
        first = end


def _in_ods_row(line: Element, struck: set[str]) -> Iterator[tuple[int, Flaw]]:
    first = 0
    for cell in line:
        about = _attributes(cell)
        kinds = {value for name, value in cell.items() if name.endswith("}value-type")}
        repeats = int(about.get("number-columns-repeated", 1))
        checks = {
            Flaw.ERROR: "error" in kinds,
            Flaw.PERCENT: "percentage" in kinds,
            Flaw.UNCALCULATED: "formula" in about and not kinds and not len(cell),
            Flaw.STRUCK: bool(kinds) and about.get("style-name") in struck,
        }
        for flaw in (flaw for flaw, applies in checks.items() if applies):
            yield from ((first + n, flaw) for n in range(min(repeats, _MOST_REPEATS)))
        first += repeats


def _in_xlsx(archive: zipfile.ZipFile) -> Found:
    workbook = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {r.get("Id"): posixpath.join("xl", r.get("Target", "")).lstrip("/") for r in relations}
    # A program that writes formulas without computing them leaves zeros, and sets this.
    has_stubs = workbook.find("{*}calcPr[@fullCalcOnLoad]") is not None
    percents, struck = _percent_styles(archive), _struck_styles(archive)
    for sheet in map(_attributes, workbook.iterfind(".//{*}sheet")):
        row = -1
        for _event, line in ElementTree.iterparse(archive.open(paths[sheet["id"]])):
            if line.tag.endswith("}col") and line.get("hidden") in {"1", "true"}:
                first, last = int(line.get("min", 1)), min(int(line.get("max", 0)), _MOST_COLUMNS)
                for column in range(first - 1, last):
                    yield sheet["name"], None, column, Flaw.HIDDEN_COLUMN
            if not line.tag.endswith("}row"):
                continue
            row, column = int(line.get("r", row + 2)) - 1, -1
            if line.get("hidden") in {"1", "true"}:
                yield sheet["name"], row, None, Flaw.HIDDEN
            for cell in line:
                column = _column(cell.get("r", ""), column + 1)
                if flaw := _xlsx_flaw(cell, percents, has_stubs):
                    yield sheet["name"], row, column, flaw
                elif cell.get("s") in struck:
                    yield sheet["name"], row, column, Flaw.STRUCK
            line.clear()


def _xlsx_flaw(cell: Element, percents: set[str], has_stubs: bool) -> Flaw | None:
    parts = {part.tag.rpartition("}")[2]: part.text for part in cell}
    kind, value = cell.get("t", "n"), parts.get("v")
    if kind == "e":
        return Flaw.ERROR
    if kind != "n":
        return None
    if "f" in parts and (not value or (has_stubs and value == "0")):
        return Flaw.UNCALCULATED
    return Flaw.PERCENT if value and cell.get("s") in percents else None


def _percent_styles(archive: zipfile.ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    custom = styles.iterfind("{*}numFmts/{*}numFmt")
    formats = {
        "9",
        "10",
        *(f.get("numFmtId") for f in custom if _is_percent(f.get("formatCode", ""))),
    }
    cells = styles.iterfind("{*}cellXfs/{*}xf")
    return {str(index) for index, style in enumerate(cells) if style.get("numFmtId") in formats}


def _struck_styles(archive: zipfile.ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    fonts = {
        str(index)
        for index, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(line.get("val", "1") in {"1", "true"} for line in font.iterfind("{*}strike"))
    }
    cells = styles.iterfind("{*}cellXfs/{*}xf")
    return {str(index) for index, style in enumerate(cells) if style.get("fontId") in fonts}


def _column(reference: str, otherwise: int) -> int:
    number = 0
    for letter in reference.rstrip("0123456789"):
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1 if number else otherwise
