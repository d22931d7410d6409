"""A workbook is read as its author sees it, alike in every format."""

import io
import re
from xml.sax.saxutils import quoteattr

import pytest
import xlsxwriter
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from tests.curves.workbooks import archive, excel_2003, html, ods, parts_of, xls, xlsb, xlsx
from tests.files import outcome

QUOTE_HEADER = ["Plazo", "Compra", "Venta", "Monto"]
ACCOUNTING = '_-* #,##0.00_-;\\-* #,##0.00_-;_-* "-"??_-;_-@_-'


def _in_xlsx(rows, code, _text):
    return xlsx(rows, change=lambda sheet: setattr(sheet["B2"], "number_format", code))


def _in_xls(rows, code, _text):
    return xls(rows, lambda s: s.write(1, 1, rows[1][1], xlwt.easyxf(num_format_str=code)))


def _in_ods(rows, _code, text):
    cell = f'office:value-type="float" office:value="{rows[1][1]}"><text:p>{text}</text:p>'
    return ods(with_cell(rows, f"<table:table-cell {cell}</table:table-cell>"))


def _in_excel_2003(rows, code, _text):
    style = f'<Style ss:ID="a"><NumberFormat ss:Format={quoteattr(code)}/></Style>'
    cell = f'<Cell ss:StyleID="a"><Data ss:Type="Number">{rows[1][1]}</Data></Cell>'
    return excel_2003(with_cell(rows, cell), style)


def with_cell(rows, cell):
    return [rows[0], [rows[1][0], cell, *rows[1][2:]]]


@pytest.fixture(
    params=[_in_xlsx, _in_xls, _in_ods, _in_excel_2003, lambda rows, code, _text: xlsb(rows, code)],
    ids=["xlsx", "xls", "ods", "xml", "xlsb"],
)
def shown(request):
    """Builds a workbook whose cell B2 has a number format, and so shows a text."""
    return request.param


@pytest.mark.parametrize(
    ("value", "code", "text", "expected"),
    [
        (18.6972603, "0.00", "18,70", "18.70"),
        (-0.125, "0.00;(0.00)", "(0,13)", "-0.13"),
        (18.7, '"$" #,##0.0000', "$ 18.7000", "18.70"),
        (0, "0.00", "0,00", "0.00"),
        (0, ACCOUNTING, " -   ", None),
        (0, "0.00;-0.00;;@", "", None),
        (0, "#.##", ",", None),
        (0, "[=0]\\-;0.00", "-", None),
        (18.75, "0", "19", "holds 18.75, but shows 19"),
        (18.6972603, "0.0000", "18,6973", "at most two decimals"),
        (18.7, ";;;", "", "hides its figure"),
        (18.7, '0.0 "pips"', "18,7 pips", "not in pesos per dollar"),
        (6.1, '0.0"%"', "6,1%", "a percentage"),
    ],
)
def test_points(shown, value, code, text, expected):
    found = outcome("quotes", shown([QUOTE_HEADER, ["1M", value, 20, 5e6]], code, text))
    if isinstance(found, str):
        assert " " in expected
        assert expected in found
    else:
        assert {quote["side"]: quote["points"] for quote in found}.get("bid") == expected


@pytest.mark.parametrize(
    ("header", "value", "code", "text", "expected"),
    [
        ("Spot (miles)", 80e6, "#,##0,", "80.000", 80_000_000),
        ("Spot", 80_000_400, "#,##0,", "80,000", 80_000_400),
        ("Spot MM", 7.5e6, '0.0,,"M"', "7,5M", 7_500_000),
        ("Spot MM", 80_000, "#,##0,", "80", 80_000_000),
        ("Spot", 80, '0 "MM"', "80 MM", 80_000_000),
        ("Spot", 1e8 / 3, "#,##0", "33.333.333", 33_333_333),
        ("Spot", 80e6, "[$USD] #,##0", "USD 80.000.000", 80_000_000),
        ("Spot", 80, '0"M"', "80M", "M means thousands"),
        ("Spot", 80e6, "[$COP] #,##0", "COP 80.000.000", "in pesos"),
        ("Spot", 80e6, "#,##0 [$€-C0A]", "80.000.000 €", "another currency"),
        ("Spot", 0, ACCOUNTING, "$ -", "A dash could mean zero"),
        ("Spot", 0, "#,###", "", "A dash could mean zero"),
    ],
)
def test_amounts(shown, header, value, code, text, expected):
    found = outcome("limits", shown([["Contraparte", header], ["ROBL", value]], code, text))
    assert expected in found if isinstance(expected, str) else found[0]["amount"] == expected


def test_an_id_keeps_the_zeros_and_the_hyphen_that_it_shows():
    header = ["Producto", "Referencia", "Punta", "Monto", "Precio", "Cliente", "NIT"]

    def change(sheet):
        sheet["B2"].number_format, sheet["G2"].number_format = "0000", "00000000\\-0"

    data = xlsx([header, ["Spot", 45, "Compra", 1000, 3700, "Ana", 890903938]], change=change)
    (trade,) = outcome("trades", data)
    assert (trade["reference"], trade["nit"]) == ("0045", "89090393-8")


def test_a_sheet_that_hides_its_zeros():
    rows = [QUOTE_HEADER, ["1M", 0, 20, 5e6]]
    for data in (
        xlsx(rows, change=lambda sheet: setattr(sheet.sheet_view, "showZeros", False)),
        xls(rows, lambda sheet: setattr(sheet, "show_zero_values", False)),
    ):
        assert [quote["side"] for quote in outcome("quotes", data)] == ["ask"]


ROWS = [QUOTE_HEADER, ["1M", "18,70", 20, 5e6]]
LINE = '<style:style style:name="a"><style:text-properties style:text-line-through-style="solid"/></style:style>'
TEXT = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
STRUCK_FONT = xlwt.easyfont("struck_out on")
STRUCK = {
    "xlsx run": xlsx(with_cell(ROWS, CellRichText(TextBlock(InlineFont(strike=True), "18,70")))),
    "xlsx column": xlsx(
        ROWS, change=lambda s: setattr(s.column_dimensions["B"], "font", Font(strike=True))
    ),
    "xls run": xls(ROWS, lambda sheet: sheet.write_rich_text(1, 1, [("18,70", STRUCK_FONT)])),
    "xls column": xls(ROWS, lambda s: s.col(1).set_style(xlwt.easyxf("font: struck_out on"))),
    "ods run": ods(
        with_cell(ROWS, TEXT.format('<text:span text:style-name="a">18,70</text:span>')),
        styles=LINE.replace('through-style="solid', 'through-type="single'),
    ),
    "ods column": ods(
        ROWS,
        styles=LINE + '<style:style style:name="b" style:parent-style-name="a"/>',
        columns='<table:table-column/><table:table-column table:default-cell-style-name="b"/>',
    ),
    "xlsb": xlsb(ROWS, is_struck=True),
    "xml": excel_2003(with_cell(ROWS, '<Cell><Data ss:Type="String"><S>18,70</S></Data></Cell>')),
    "html": html(with_cell(ROWS, "<td><del>18,70</del></td>")),
    "html class": "<style>.x {text-decoration: line-through}</style>"
    + html(with_cell(ROWS, "<td class=x>18,70")),
}


@pytest.mark.parametrize("data", STRUCK.values(), ids=STRUCK)
def test_struck_through(data):
    assert "column B (Compra): The cell is struck through" in outcome("quotes", data)


def test_a_footnote_s_mark_is_no_digit():
    rows = [["Contraparte", "Spot"], ["ROBL", ""]]
    raised = CellRichText("80000", TextBlock(InlineFont(vertAlign="superscript"), "1"))
    runs = ["80000", ("1", xlwt.easyfont("escapement superscript"))]
    style = LINE.replace('line-through-style="solid', 'position="super 58%')
    for data in (
        xlsx(with_cell(rows, raised)),
        xls(rows, lambda sheet: sheet.write_rich_text(1, 1, runs)),
        ods(
            with_cell(rows, TEXT.format('80000<text:span text:style-name="a">1</text:span>')),
            styles=style,
        ),
    ):
        assert "raised mark" in outcome("limits", data)
    assert outcome("limits", html(with_cell(rows, "<td>80000<sup>1</sup>")))[0]["amount"] == 80_000


def test_a_struck_label_refuses_its_row():
    rows = [["Contraparte", "Spot"], ["ROBL", 8e6]]
    data = xlsx(rows, change=lambda sheet: setattr(sheet["A2"], "font", Font(strike=True)))
    assert "column A (Contraparte): The cell is struck" in outcome("limits", data)


def merged_across(header, first, last):
    """The row's second cell covers its third."""
    rows = [header, [*first, "", *last]]
    spanning = (
        f'office:value-type="float" office:value="{first[1]}" table:number-columns-spanned="2"'
    )
    ods_cells = f"<table:table-cell {spanning}/><table:covered-table-cell/>"
    xml_cell = f'<Cell ss:MergeAcross="1"><Data ss:Type="Number">{first[1]}</Data></Cell>'
    return [
        xlsx(rows, change=lambda sheet: sheet.merge_cells("B2:C2")),
        xls(rows, lambda sheet: sheet.write_merge(1, 1, 1, 2, first[1])),
        xlsb(rows, merge=(1, 1, 1, 2)),
        ods([header, [first[0], ods_cells, *last]]),
        excel_2003([header, [first[0], xml_cell, *last]]),
        html([header, [first[0], f"<td colspan=2>{first[1]}", *last]]),
    ]


def test_cells_merged_across():
    header = ["Plazo", "Monto compra", "Monto venta", "Compra", "Venta"]
    for data in merged_across(header, ["1M", 5_000_000], [18, 19]):
        assert [quote["amount"] for quote in outcome("quotes", data)] == [5_000_000] * 2
    for data in merged_across(QUOTE_HEADER, ["1M", 18], [5_000_000]):
        assert "column C (Venta): One figure is merged" in outcome("quotes", data)
    for data in merged_across(["Contraparte", "Spot", "Forward"], ["ROBL", 8_000_000], []):
        assert "column C (Forward): One figure is merged" in outcome("limits", data)


def test_formulas_never_calculated():
    for data in (
        xlsx(with_cell(ROWS, "=C2-1")),
        xls(with_cell(ROWS, xlwt.Formula("C2-1"))),
        ods(with_cell(ROWS, '<table:table-cell table:formula="of:=[.C2]-1"/>')),
        excel_2003(with_cell(ROWS, '<Cell ss:Formula="=RC[1]-1"/>')),
    ):
        assert "column B (Compra): The cell's formula was never" in outcome("quotes", data)


def test_an_xlsx_whose_every_part_has_another_name():
    with xlsxwriter.Workbook(file := io.BytesIO()) as workbook:
        sheet, style = workbook.add_worksheet(), workbook.add_format({"num_format": "0.00"})
        sheet.write_row(0, 0, QUOTE_HEADER)
        sheet.write_row(1, 0, ["1M", 18.6972, 20, 5e6], style)

    def renamed(text):
        return re.sub(r"(sharedStrings|styles|workbook|sheet1)(?=\.xml)", r"Mi\1", text).replace(
            "xl/", "libro/"
        )

    parts = parts_of(file.getvalue())
    data = archive({renamed(name): renamed(part.decode()) for name, part in parts.items()})
    assert [quote["points"] for quote in outcome("quotes", data)] == ["18.70", "20.00"]


def test_a_web_page_s_own_text_is_its_notes():
    table = html([["Contraparte", "Spot"], ["<td rowspan=1>ROBL", "<td>&nbsp;80<br>"]])
    page = f"<html><title>EUR/COP</title><h1>Cifras en <b>millones</b></h1>{table}"
    assert outcome("limits", page)[0]["amount"] == 80_000_000
    assert "too large" in outcome("limits", "<table>" + "<tr><td colspan=999 rowspan=999>" * 9)
