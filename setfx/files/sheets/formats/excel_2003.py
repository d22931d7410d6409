"""Reads Excel 2003's XML, which banks' systems often export under the name of an xls."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from setfx.files.sheets.cells import Flaw
from setfx.files.sheets.formats.styling import MOST_COLUMNS, Allowance, Styling, Values, attributes

_NAMED_FORMATS = {
    **dict.fromkeys(["Fixed", "Standard", "Currency"], "0.00"),
    **dict.fromkeys(["General Number", "Scientific"], ""),
    "Percent": "0%",
    "Euro Currency": "€0.00",
}
_Styles = dict[str, tuple[str, bool]]
"""By id, each style's number format and whether it strikes through."""


def read(text: str, allowance: Allowance) -> tuple[Values, dict[str, Styling]]:
    workbook = ElementTree.fromstring(text.lstrip())
    styles, values, stylings = _styles(workbook), {}, {}
    for sheet in workbook.iterfind("{*}Worksheet"):
        if "Hidden" not in sheet.findtext(".//{*}Visible", ""):
            name = attributes(sheet).get("Name", "")
            stylings[name] = Styling(hides_zeros=sheet.find(".//{*}DoNotDisplayZeros") is not None)
            values[name] = allowance.grid(_cells(sheet, styles, stylings[name]))
    return values, stylings


def _styles(workbook: Element) -> _Styles:
    styles: _Styles = {}
    for style in workbook.iterfind("{*}Styles/{*}Style"):
        about = attributes(style) | {k: v for part in style for k, v in attributes(part).items()}
        code, is_struck = styles.get(about.get("Parent", ""), ("", False))
        code = about.get("Format", code)
        is_struck = about.get("StrikeThrough", str(int(is_struck))) == "1"
        styles[about.get("ID", "")] = _NAMED_FORMATS.get(code, code), is_struck
    return styles


def _cells(sheet: Element, styles: _Styles, found: Styling) -> dict[tuple[int, int], object]:
    cells, column_styles, row, last = {}, dict[int, str | None](), -1, -1
    for about in map(attributes, sheet.iterfind("{*}Table/{*}Column")):
        first = int(about.get("Index", last + 2)) - 1
        last = first + int(about.get("Span", 0))
        column_styles |= dict.fromkeys(
            range(first, min(last + 1, MOST_COLUMNS)), about.get("StyleID")
        )
        if about.get("Hidden") == "1":
            found.flaw_columns(first, last, Flaw.HIDDEN_COLUMN)
    for line in sheet.iterfind("{*}Table/{*}Row"):
        of_row, last = attributes(line), -1
        row = int(of_row.get("Index", row + 2)) - 1
        found.flaws += [(row, None, Flaw.HIDDEN)] * (of_row.get("Hidden") == "1")
        for cell in line.iterfind("{*}Cell"):
            about, data = attributes(cell), cell.find("{*}Data")
            column = int(about.get("Index", last + 2)) - 1
            last, bottom = (
                column + int(about.get("MergeAcross", 0)),
                row + int(about.get("MergeDown", 0)),
            )
            found.merges += [(row, column, bottom, last)] * ((bottom, last) != (row, column))
            cells[row, column] = value = _value(data)
            if "Formula" in about and value == "" and (data is None or _type(data) == "Number"):
                found.flaws.append((row, column, Flaw.UNCALCULATED))
            style = about.get("StyleID") or of_row.get("StyleID") or column_styles.get(column)
            code, is_struck = styles.get(style or "Default", ("", False))
            found.style(row, column, code, is_struck or cell.find("{*}Data//{*}S") is not None)
        row += int(of_row.get("Span", 0))
    return {place: value for place, value in cells.items() if value != ""}


def _type(data: Element) -> str:
    return attributes(data).get("Type", "")


def _value(data: Element | None) -> object:
    text = "" if data is None else "".join(data.itertext()).strip()
    if data is None or not text:
        return ""
    if _type(data) == "DateTime":  # a time alone is saved on day zero
        return text.removeprefix("1899-12-31T").removesuffix(".000").replace("T", " ")
    try:
        return float(text) if _type(data) == "Number" else text
    except ValueError:
        return text
