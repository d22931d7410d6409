"""The styling of an xlsx. calamine reads its values, but takes errors and stubs for empty."""

import io
import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from setfx.files.sheets.cells import Flaw
from setfx.files.sheets.formats.parts import Package
from setfx.files.sheets.formats.styling import MOST_COLUMNS, Styling, attributes
from setfx.files.sheets.number_formats import BUILT_IN

_YES, _NO = {"1", "true"}, {"0", "false"}


def stylings(package: Package) -> dict[str, Styling]:
    workbook = ElementTree.fromstring(package.workbook())
    reader = _Reader(package, workbook)
    return {
        sheet["name"]: reader.styling(package.sheet(sheet["id"]) or b"<none/>")
        for sheet in map(attributes, workbook.iterfind(".//{*}sheet"))
        if sheet.get("state", "visible") == "visible"
    }


class _Reader:
    def __init__(self, package: Package, workbook: Element) -> None:
        # A program that writes formulas without computing them leaves zeros, and sets this.
        settings = workbook.iterfind("{*}calcPr")
        self._has_stubs = any(each.get("fullCalcOnLoad") in _YES for each in settings)
        styles = ElementTree.fromstring(package.part("styles") or b"<none/>")
        codes = {str(number): code for number, code in BUILT_IN.items()}
        for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[custom.get("numFmtId", "")] = custom.get("formatCode", "")
        fonts = {str(n) for n, f in enumerate(styles.iterfind("{*}fonts/{*}font")) if _is_struck(f)}
        kinds = {str(n): xf for n, xf in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))}
        self._formats = {n: codes.get(xf.get("numFmtId", ""), "") for n, xf in kinds.items()}
        self._struck = {n for n, xf in kinds.items() if xf.get("fontId") in fonts}
        texts = package.part("sharedStrings")
        shared = ElementTree.fromstring(texts if b"rPr" in texts else b"<none/>")
        self._flaws_of_texts = {str(n): _flaw_in_runs(text) for n, text in enumerate(shared)}

    def styling(self, sheet: bytes) -> Styling:
        found, row, struck_columns = Styling(), -1, set[int]()
        for _event, element in ElementTree.iterparse(io.BytesIO(sheet)):
            match element.tag.rpartition("}")[2]:
                case "row":
                    row = int(element.get("r", row + 2)) - 1
                    self._read_row(found, row, element, struck_columns)
                    element.clear()
                case "col":
                    first, last = int(element.get("min", 1)) - 1, int(element.get("max", 0)) - 1
                    if element.get("hidden") in _YES:
                        found.flaw_columns(first, last, Flaw.HIDDEN_COLUMN)
                    if element.get("style") in self._struck:
                        struck_columns.update(range(first, min(last + 1, MOST_COLUMNS)))
                case "mergeCell":
                    start, _colon, end = element.get("ref", "").partition(":")
                    found.merges.append((*_place(start), *_place(end or start)))
                case "sheetView":
                    found.hides_zeros |= element.get("showZeros") in _NO
        return found

    def _read_row(self, found: Styling, row: int, line: Element, struck_columns: set[int]) -> None:
        if line.get("hidden") in _YES:
            found.flaws.append((row, None, Flaw.HIDDEN))
        column, is_row_struck = -1, line.get("s") in self._struck
        for cell in line:
            column = _place(cell.get("r", ""))[1] if cell.get("r") else column + 1
            parts = {part.tag.rpartition("}")[2]: part for part in cell}
            kind, style = cell.get("t", "n"), cell.get("s", "0")
            value = parts["v"].text or "" if "v" in parts else None
            is_stub = kind == "n" and (not value or (self._has_stubs and value == "0"))
            if kind == "e":
                found.flaws.append((row, column, Flaw.ERROR))
            elif "f" in parts and "is" not in parts and (value is None or is_stub):
                found.flaws.append((row, column, Flaw.UNCALCULATED))
            elif parts:
                is_inherited = style == "0" and (is_row_struck or column in struck_columns)
                is_struck = is_inherited or style in self._struck
                found.style(row, column, self._formats.get(style, ""), is_struck)
                shared = self._flaws_of_texts.get(value or "") if kind == "s" else None
                if flaw := _flaw_in_runs(parts["is"]) if "is" in parts else shared:
                    found.flaws.append((row, column, flaw))


def _is_struck(font: Element) -> bool:
    return any(line.get("val", "1") in _YES for line in font.iterfind(".//{*}strike"))


def _flaw_in_runs(text: Element) -> Flaw | None:
    for run in text.iterfind("{*}r"):
        letters = "".join(run.itertext()).strip()
        if letters and _is_struck(run):
            return Flaw.STRUCK
        if letters.isdecimal() and run.find(".//{*}vertAlign[@val='superscript']") is not None:
            return Flaw.RAISED
    return None


def _place(reference: str) -> tuple[int, int]:
    """Give a cell's place from its name: B3 is row 2 and column 1."""
    letters, column = re.sub("[^A-Z]", "", reference.upper()), 0
    for letter in letters:
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(re.sub("[^0-9]", "", reference) or 1) - 1, column - 1
