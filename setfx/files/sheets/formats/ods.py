"""The styling of an ods. It saves each figure's text beside its value, which calamine reads."""

import re
import zipfile
from functools import partial
from itertools import product
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from setfx.files.sheets.cells import Flaw
from setfx.files.sheets.formats.styling import MOST_COLUMNS, Styling, attributes
from setfx.files.sheets.number_formats import SHRINKS, by_text

_MOST_REPEATS = 1000
_LINE_THROUGH = {"text-line-through-style", "text-line-through-type"}
_NO_ZEROS = re.compile(rb'"ShowZeroValues"[^>]*>false')


def stylings(archive: zipfile.ZipFile) -> dict[str, Styling]:
    reader = _Reader(archive)
    tables = reader.content.iterfind(".//{*}spreadsheet/{*}table")
    return {attributes(table).get("name", ""): reader.styling(table) for table in tables}


class _Reader:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        def part(name: str) -> bytes:
            return archive.read(name) if name in archive.namelist() else b"<none/>"

        self.content = ElementTree.fromstring(part("content.xml"))
        both = (ElementTree.fromstring(part("styles.xml")), self.content)
        self._hides_zeros = bool(_NO_ZEROS.search(part("settings.xml")))
        self._struck = _struck_styles([s for root in both for s in root.iterfind(".//{*}style")])
        self._raised = {
            attributes(style).get("name")
            for style in self.content.iterfind(".//{*}style")
            if any(attributes(text).get("text-position", "0")[:1] != "0" for text in style)
        }
        numbers = [attributes(n) for root in both for n in root.iterfind(".//{*}number")]
        factors = {number.get("display-factor") for number in numbers}
        self._shrinks = tuple(shrink for shrink in SHRINKS if str(shrink) in factors) or SHRINKS

    def styling(self, table: Element) -> Styling:
        found, column_styles = Styling(hides_zeros=self._hides_zeros), list[str]()
        for about in map(attributes, table.iterfind(".//{*}table-column")):
            first, repeats = len(column_styles), int(about.get("number-columns-repeated", 1))
            column_styles += [about.get("default-cell-style-name", "")] * min(repeats, MOST_COLUMNS)
            if about.get("visibility", "visible") != "visible":
                found.flaw_columns(first, first + repeats - 1, Flaw.HIDDEN_COLUMN)
        top = 0
        for line in table.iterfind(".//{*}table-row"):
            about = attributes(line)
            repeats, left = int(about.get("number-rows-repeated", 1)), 0
            rows = range(top, top + min(repeats, _MOST_REPEATS))
            if about.get("visibility", "visible") != "visible":
                found.flaws += [(row, None, Flaw.HIDDEN) for row in rows]
            for cell in line:
                inherited = about.get("default-cell-style-name") or "".join(
                    column_styles[left:][:1]
                )
                left += self._read_cell(found, cell, rows, left, inherited)
            top += repeats
        return found

    def _read_cell(self, found: Styling, cell: Element, rows: range, left: int, style: str) -> int:
        """Note a cell's styling, and give how many columns it repeats over."""
        about = attributes(cell)
        repeats = int(about.get("number-columns-repeated", 1))
        height, width = (int(about.get(f"number-{n}-spanned", 1)) for n in ("rows", "columns"))
        if height * width > 1:
            found.merges += [(row, left, row + height - 1, left + width - 1) for row in rows]
        kinds = {value for name, value in cell.items() if name.endswith("}value-type")}
        if not (kinds or "formula" in about):
            return repeats
        paragraphs = cell.findall("{*}p")
        runs = (
            run for each in paragraphs for run in each.iter() if "".join(run.itertext()).strip()
        )
        styles = {about.get("style-name", style), *(attributes(r).get("style-name") for r in runs)}
        is_stub = not (paragraphs or "string" in kinds or float(about.get("value") or 0))
        checks = {
            Flaw.ERROR: "error" in kinds,
            Flaw.PERCENT: "percentage" in kinds,
            Flaw.UNCALCULATED: "formula" in about and is_stub,
            Flaw.STRUCK: bool(styles & self._struck),
            Flaw.RAISED: bool(styles & self._raised),
        }
        text = "".join(text for paragraph in paragraphs for text in paragraph.itertext())
        for place in product(rows, range(left, left + min(repeats, MOST_COLUMNS))):
            found.flaws += [(*place, flaw) for flaw, applies in checks.items() if applies]
            if "value" in about and paragraphs:
                found.looks[place] = partial(by_text, text, self._shrinks)
        return repeats


def _struck_styles(styles: list[Element]) -> set[str]:
    """Find the styles that strike text through.

    A style comes after the one that it inherits from.
    """
    struck = set[str]()
    for style in styles:
        about, own = attributes(style), list(map(attributes, style.iterfind("{*}text-properties")))
        inherited = "solid" if about.get("parent-style-name") in struck else "none"
        lines = [v for text in own for k, v in text.items() if k in _LINE_THROUGH] or [inherited]
        if "none" not in lines:
            struck.add(about.get("name", ""))
    return struck - {""}
