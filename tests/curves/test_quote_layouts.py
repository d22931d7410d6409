"""Layouts of quotes other than a row for each tenor and a column for each side."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.curves.workbooks import xlsx
from tests.files import outcome
from tests.support import CASES

QUOTES = [("1M", "18.70", 10**7), ("1M", "19.15", 10**7), ("3M", "54.20", 5 * 10**6)]
SAME = {
    "days": "Días;Compra;Venta;Monto\n30 días;18,70;19,15;10MM\n90D;54,20;;5MM",
    "months": "Plazo (meses);Compra;Venta;Monto\n1;18,70;19,15;10MM\n3;54,20;;5MM",
    "days beside the tenor": "Plazo;Plazo días;Bid;Ask;Size\n1M;31;18,70;19,15;10MM\n3M;92;54,20;;5MM",
    "across": "Montos en MM\n;Spot;1M;3M\nBid;3700;18,70;54,20\nAsk;3701;19,15\nMonto;;10;5\nGracias",
    "across, in days": xlsx(
        [["Plazo", 30, 90], ["Compra", 18.7, 54.2], ["Venta", 19.15], ["Monto", 1e7, 5e6]]
    ),
    "across, a column a side": "Plazo;1M;;3M\n;Bid;Ask;Bid\nPuntos;18,70;19,15;54,20\nMonto MM;10;10;5",
    "across, two labels": xlsx(
        [
            [None, None, "1M", "3M"],
            ["Compra", "Puntos", 18.7, 54.2],
            [None, "Monto", 1e7, 5e6],
            ["Venta", "Puntos", 19.15],
            [None, "Monto", 1e7],
        ],
        change=lambda sheet: [sheet.merge_cells(cells) for cells in ("A2:A3", "A4:A5")],
    ),
    "across, both in a cell": "Tenor|1M|3M\nBid/Ask|18.70/19.15|54.20/-\nSize|10MM|5MM",
    "both in a cell": "Plazo;Compra/Venta;Monto\n1M;18,70/19,15;10.000.000\n3M;54,20 /;5MM\n6M;N/A",
    "the offer first": "Plazo;Puntos venta/compra;Monto MM\n1M;19,15 - 18,70;10x10\n3M;-/54,20;-/5",
    "outrights first": "Tenor,Bid,Ask,Bid Pts,Ask Pts,Amount\n1M,3718.70,3719.15,18.70,19.15,10MM\n3M,3754.20,,54.20,,5MM",
    "a chat": "[12:16] Mesa: 1M 18,70/19,15 x 10MM\n[12:17] Mesa: 3m 54.20/ x 5mm firme",
    "a mail": "Buenos días,\n\nSpot 3.700,50/3.701,00\n- 1 mes: 18,70 / 19,15 por USD 10 millones\n"
    "- 3 meses: compro a 54,20 x 5.000.000.\n\nSaludos,\nTel. 601 555 0000",
    "a phone's chat": "10/03/2026, 12:16 - Mesa: *1M* 18,70-19,15 x 10MM\nTres meses 54,20/- x 5MM\nCra 7 A # 12-30",
    "named sides": "1M bid 18.70 ask 19.15 10MM\n90d bid 54.20 5MM",
    "lines in cells": xlsx([["1M 18,70/19,15 10/10 MM"], ["3M 54,20/- 5MM"]]),
}


@pytest.mark.parametrize("data", SAME.values(), ids=SAME)
def test_the_same_quotes(data):
    found = outcome("quotes", data)
    assert isinstance(found, list), found
    assert [(quote["tenor"], quote["points"], quote["amount"]) for quote in found] == QUOTES
    assert [quote["side"] for quote in found] == ["bid", "ask", "bid"]


LINE = "1M 18,60/19,20 x 10MM\n"
REFUSED = {
    "Plazo;1M;3M\nCompra;18,70;x\nMonto;5MM;5MM": "Row 2, column C (Compra)",
    "Plazo;1M;3M\nCompra;18,70;54\nMonto;5MM;1MM": "Row 3, column C (Monto): USD 1,000,000 is",
    "Plazo;1M;3M\nCompra;18,70;54\nVenta;19;55": "has no amounts",
    "Plazo;Monto;Bid/Ask\n1M;5MM;18/19\n3M;5MM;54,20": "Row 3, column C",
    "Plazo;Bid/Ask;Monto\n1M;18,10/60;5MM": "can't be read",
    "Plazo (meses);Compra;Monto\n30;1;5MM": "unknown tenor",
    LINE + "3M 54,20 55,10 o algo así": "Row 2: The line can't be read",
    LINE + "ojo: el 3M queda 54/55": "Row 2: The line can't be read",
    LINE + "> 3M 54/55 x 5MM": "Row 2: The line can't be read",
    LINE + "3M 54/55 x 5MM y 6M 109/111": "Row 2: The line can't be read",
    LINE + "3M 54/55": "Row 2: There is a price but no amount",
    LINE + "3M 54/55 x 5M": "M means thousands",
    LINE + "3M 54/55 x 5MM cancelada": "cancelled",
    LINE + "3M 54/55 x 5MM EUR": "currency",
    LINE + "3M 54/55 x 5MM por lado no va": "Row 2",
    **{
        LINE + line: "Row 2: The line can't be read"
        for line in ["1M off", "Año 220/225 x 5MM", "perdón, la venta es 19,30", "retiro el 3M"]
    },
    f"[09/03/2026 09:41] Mesa: {LINE}": "another day",
    "Fecha;Plazo;Compra;Monto\n2026-03-09;1M;18;5MM": "another day",
    LINE + "4M 54/55 x 5MM": "unknown tenor",
    "EUR/COP\n" + LINE: "another pair",
}


@pytest.mark.parametrize(("data", "cause"), REFUSED.items())
def test_a_fault_is_shown_where_its_author_sees_it(data, cause):
    assert cause in outcome("quotes", data)


def test_a_draft_says_what_was_rounded_and_knows_today_s_date(venue):
    venue.at("12:00")

    def draft(data):
        form = {"way": "file", "file": SimpleUploadedFile("q", data)}
        return venue.browser("ceib.trader", "es").post("/quotes/", form, follow=True).text

    computed = (CASES / "files/computed-points.xlsx").read_bytes()
    assert "18,6972603 se redondeó a 18,70" in draft(computed)
    assert "son de otro día" in draft(f"Curva del 9 de marzo\n{LINE}".encode())
    assert "Lo que entendimos" in draft(f"Curva del 10 de marzo\n{LINE}".encode())
