"""One file of each kind of mistake that importers make, with what it must give."""

import json

import pytest

from tests.files import outcome
from tests.support import CASES

FILES = CASES / "files"
EXPECTED = json.loads((FILES / "expected.json").read_text())
CAUSES = {
    "cancelled-row.csv": "Row 3, column F (Observaciones): “ANULADA” marks this row as cancelled",
    "damaged-text.csv": "(Referencia): “2,02603E+13” is in scientific notation",
    "limit-column-dropped.csv": "column C (NDF): It is unclear whether this column holds limits",
    "merged-limit.xlsx": "Row 3, column D (Forward): One figure is merged",
    "nit-no-check-digit.csv": "lack its check digit",
    "no-amounts.csv": "The table has no amounts. Add a column “Monto”",
    "pesos-as-dollars.xlsx": "gives the amounts in pesos",
    "second-sheet-dropped.xlsx": "The sheet “Forward” holds data too",
    "stray-quote.csv": 'Row 2: A quote mark (") opens here and is never closed',
    "struck-unseen.xlsx": "Row 3, column B (Compra): The cell is struck through",
    "tab-name.xlsx": "Sheet “EURCOP”: “EURCOP” names another pair",
    "title-with-figure.csv": "names another pair",
    "trades-title.csv": "names another pair",
    "xls-uncalculated.xls": "Row 3, column C (Venta): The cell's formula was never calculated",
}


@pytest.mark.parametrize("name", EXPECTED)
def test_case(name):
    case = EXPECTED[name]
    found = outcome(case["reader"], (FILES / name).read_bytes())
    if name in CAUSES:
        assert ("refuse" in case, CAUSES[name] in found) == (True, True), found
    else:
        assert isinstance(found, list), found
        pairs = zip(found, case["read"], strict=True)
        assert [{key: row[key] for key in wanted} for row, wanted in pairs] == case["read"]
