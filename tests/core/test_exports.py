import csv
import io
from decimal import Decimal

import openpyxl

from setfx.core.sheets.writing import csv_lines, write_xlsx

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
