import csv
import io
from decimal import Decimal

import openpyxl

from setfx.files.sheets.writing import csv_lines, write_workbook, write_xlsx

ROW = ["=1+1", "@x", "-text", Decimal("-0.50"), 5_000_000, None]


def test_csv_defuses_text_and_keeps_negative_numbers():
    text = "".join(csv_lines([ROW])).lstrip("\ufeff")
    assert next(csv.reader([text])) == ["'=1+1", "'@x", "'-text", "-0.50", "5000000", ""]


def test_xlsx_holds_text_as_text_and_numbers_as_numbers():
    write_xlsx(file := io.BytesIO(), [ROW])
    cells = next(openpyxl.load_workbook(file).active.rows)
    assert [(c.data_type, c.value) for c in cells] == [
        ("s", "=1+1"),
        ("s", "@x"),
        ("s", "-text"),
        ("n", -0.5),
        ("n", 5_000_000),
    ]


def test_an_admin_export_follows_the_list_s_search(venue):
    answer = venue.browser("operator").get("/admin/members/member/?export=csv&q=ROBL")
    rows = list(csv.reader(b"".join(answer.streaming_content).decode("utf-8-sig").splitlines()))
    assert [row[0] for row in rows] == ["Code", "ROBL"]


def test_a_spanish_page_offers_a_csv_for_a_colombian_spreadsheet(venue):
    venue.at("10:00")
    venue.register("CEIB", counterparty="ROBL", price="3701.50")
    spanish, english = (venue.browser("ceib.trader", language) for language in ("es", "en"))
    assert ['value="csv-es"' in b.get("/trades/").text for b in (spanish, english)] == [True, False]
    texts = [
        b"".join(spanish.get(f"/trades/?export={kind}").streaming_content).decode()
        for kind in ("csv-es", "csv")
    ]
    assert (";3701,50;" in texts[0], ",3701.50," in texts[1]) == (True, True)


def test_an_xlsx_has_a_sheet_for_each_table_ready_to_work_with(venue):
    venue.at("10:00")
    venue.register("CEIB", client={"name": "Flores del Valle de Aburrá", "nit": "800197268-4"})
    answer = venue.browser("ceib.backoffice").get("/reports/statement/?export=xlsx")
    workbook = openpyxl.load_workbook(io.BytesIO(b"".join(answer.streaming_content)))
    assert workbook.sheetnames == ["Business", "To pay and to receive", "Use of limits"]
    sheet = workbook["To pay and to receive"]
    assert (sheet.freeze_panes, sheet.auto_filter.ref[:3], sheet["A2"].is_date) == (
        "A2",
        "A1:",
        True,
    )
    assert sheet["B2"].value == "Flores del Valle de Aburrá (800.197.268-4)"
    assert sheet.column_dimensions["B"].width > len(sheet["B2"].value)


def test_any_title_makes_a_sheet_s_name():
    write_workbook(file := io.BytesIO(), [("'USD/COP': " + "x" * 40, [["a"]])] * 2)
    assert [name[-5:] for name in openpyxl.load_workbook(file).sheetnames] == ["xxxxx", "x (2)"]
