"""What surrounds a table means the same in every kind of file."""

import pytest

from tests.curves.workbooks import xlsx
from tests.files import outcome

TABLES = {
    "quotes": ("Plazo;Compra;Venta;Monto{}", "1M;18,70;19,15;{}", "3M;54,20;;{}"),
    "limits": ("Contraparte;Spot{}", "ROBL;{}", "GUAD;{}"),
    "trades": ("Producto;Punta;Precio;Monto{}", "Spot;Compra;3701,50;{}", "Spot;Venta;3702;{}"),
}
each_kind = pytest.mark.parametrize("kind", TABLES)


def file(kind, amount="8000000", above="", between="", below="", header="", cell=""):
    top, first, second = TABLES[kind]
    rows = [above, top.format(header), first.format(amount + cell), between]
    return "\n".join([*rows, second.format(amount + cell), below])


def book(kind, name, *others):
    rows = [line.split(";") for line in file(kind).splitlines()]
    return xlsx(*others, rows, change=lambda sheet: setattr(sheet, "title", name))


def amounts(kind, data):
    found = outcome(kind, data)
    return found if isinstance(found, str) else {row["amount"] for row in found}


EIGHT_MILLION = [
    *({"amount": "8", "above": note} for note in ["Montos en millones", "(USD MM)", "In millions"]),
    {"amount": "8", "above": "Informe del día;;Valores en millones de dólares"},
    {"amount": "8", "above": "Expresado en US$ MM"},
    {"amount": "8000", "above": "USD '000"},
    {"amount": "8000", "below": "* Cifras en miles de USD"},
    {"amount": "8000", "header": " (USD '000)"},
    {"amount": "8000", "header": " (000s)"},
    {"amount": "8000", "header": " x 1.000"},
    {"amount": "8", "header": " USDmm"},
    {"amount": "8", "header": ";;Cifras en millones"},
    {"amount": "8", "header": ";Unidad", "cell": ";MM"},
    {"amount": "8000", "header": ";Moneda", "cell": ";USD miles"},
    {"amount": "8", "header": ";Notas", "cell": ";en millones"},
    {"header": ";Estado;Moneda", "cell": ";Vigente;USD"},
    {"header": ";Anulada", "cell": ";No"},
    {"header": ";Observaciones", "cell": ";no anulada, 5 MM más mañana"},
    {"above": "USD/COP del 10 de marzo de 2026\nTRM de ayer;3.700,10\nEUR/USD;1,08"},
    {"above": "Fecha (dd/mm/aaaa);10/03/2026\nFecha valor;12/03/2026"},
    {"above": "Excluye anuladas", "below": "Monto mínimo: USD 5.000.000\nImpreso 2026-03-09"},
    {"below": "Mínimo un millón de dólares"},
    {"amount": "$ 8.000.000"},
    {"amount": "8000", "above": "Unidad:;Miles"},
    {"above": "Moneda: USD\nNo incluye operaciones anuladas\nPrecios firmes, no indicativos"},
    {"header": ";Estado;Notas", "cell": ";Registrada;Reemplaza la anulada 123"},
]


@each_kind
@pytest.mark.parametrize("around", EIGHT_MILLION, ids=str)
def test_units_are_read_wherever_they_are_given(kind, around):
    assert amounts(kind, file(kind, **around)) == {8_000_000}


REFUSED = [
    ({"above": "Cifras en pesos"}, "in pesos"),
    ({"below": "Valores en millones de COP"}, "in pesos"),
    *(
        ({"above": note}, "in pesos or another")
        for note in ["Moneda:;COP", "Cifras en MMCOP", "Cifras en Col$", "Valores en moneda legal"]
    ),
    ({"above": "Montos en palos"}, "unclear"),
    ({"above": "Dólar/Peso mexicano"}, "another"),
    ({"header": ";Obs", "cell": ";Anul."}, "cancelled"),
    ({"header": ";Aprobado", "cell": ";No"}, "in doubt"),
    ({"amount": "8000000¹"}, "¹"),
    ({"header": " (COP)"}, "in pesos"),
    ({"header": " EUR"}, "another currency"),
    ({"header": ";Moneda", "cell": ";COP"}, "in pesos"),
    ({"header": ";Divisa", "cell": ";EUR"}, "currency"),
    ({"cell": " COP"}, "in pesos"),
    ({"amount": "8", "above": "Cifras en miles de millones"}, "unit of the amounts unclear"),
    ({"amount": "8", "above": "Montos en miles", "below": "En millones"}, "unclear"),
    ({"amount": "8", "above": "USD M"}, "unclear"),
    ({"between": "Cifras en miles"}, "unclear"),
    ({"above": "Cifras en millones"}, "can't be what you mean"),
    ({"header": ";Unidad", "cell": ";lotes"}, "unclear"),
    ({"header": ";Observaciones", "cell": ";fue anulada por la mesa"}, "cancelled"),
    ({"header": ";Estado", "cell": ";Suspendido"}, "cancelled or suspended"),
    ({"header": ";Vigente", "cell": ";No"}, "in doubt"),
    ({"header": ";Anulada", "cell": ";X"}, "cancelled"),
    ({"between": "ANULADAS"}, "cancelled"),
    ({"below": "* La segunda fue cancelada"}, "cancelled"),
    ({"above": "Mesa EUR/COP;;TRM;3.700,10"}, "another pair"),
    ({"above": "USD/MXN;17,20"}, "another pair"),
    ({"header": ";Par", "cell": ";EURCOP"}, "another pair"),
    ({"above": "Datos de ayer;;Spot;3.700,10"}, "another day"),
    ({"header": ";Tope", "cell": ";9.000.000"}, "column"),
    ({"header": ";Notas", "cell": ';"llamar'}, "never closed"),
    ({"above": '"Informe; del día'}, "never closed"),
    ({"amount": "#N/D"}, "spreadsheet error"),
    ({"amount": "8,00E+06"}, "scientific notation"),
]


@each_kind
@pytest.mark.parametrize(("around", "cause"), REFUSED, ids=str)
def test_what_changes_the_rows_meaning_is_refused(kind, around, cause):
    assert cause in amounts(kind, file(kind, **around))


@pytest.mark.parametrize("kind", ["quotes", "trades"])
@pytest.mark.parametrize(
    "title", ["Corte 09/03/2026", "Fecha;2026-03-09;TRM;3.700,10", "9 de marzo", "March 9, 2026"]
)
def test_a_title_of_another_date(kind, title):
    assert "another day" in outcome(kind, file(kind, above=title))


def test_trades_with_their_own_dates_may_be_of_another_day():
    data = file("trades", above="Operaciones de ayer", header=";Hora", cell=";9-mar-2026 15:00")
    assert outcome("trades", data)[0]["executed_at"].startswith("2026-03-09 15:00")


@each_kind
def test_the_sheet_s_name_and_the_other_sheets(kind):
    assert "another pair" in outcome(kind, book(kind, "EUR_COP"))
    assert "another day" in outcome(kind, book(kind, "Ayer"))
    cover = [["Banco Ceiba"], ["Spot", 3700.5], ["Teléfono", 6015550000]]
    assert amounts(kind, book(kind, "10-mar", cover)) == {8_000_000}
    assert "in pesos" in outcome(kind, book(kind, "Datos", [["Los montos van en pesos"]]))
    rest = [TABLES[kind][1].format("8000000").split(";")]
    assert "holds data too" in outcome(kind, book(kind, "Datos", rest))


@pytest.mark.parametrize(
    ("kind", "data", "cause"),
    [
        ("limits", "Contraparte;Cupo\nROBL;1", "no “Mercado”"),
        ("limits", "Banco;Spot;Forward\nROBL;1;2", "no “Contraparte”"),
        ("trades", "Producto;Punta;Monto;Strike\nSpot;Compra;1;2", "no prices"),
        ("quotes", "Plazo;Puntos;Monto\n1M;1;5000000", "no “Punta”"),
        ("quotes", "1M;18,90;5000000", "starts with: 1M | 18,90"),
        ("quotes", "\n", "empty"),
        ("quotes", b"%PDF-1.7", "is a PDF"),
        ("quotes", xlsx([["x"]])[:900], "cut short"),
        ("limits", "Contraparte;Spot\nROBL;20000\nContraparte;NDF;Cupo\nGUAD;20000", "second"),
        ("limits", "Contraparte;Spot\nROBL (suspendido);20000", "suspended"),
        ("trades", file("trades", header=";Cliente", cell=";Flores (ANULADA)"), "cancelled"),
    ],
)
def test_a_refusal_says_what_was_found(kind, data, cause):
    assert cause in outcome(kind, data)


def trades(column, *cells, encoding="utf-8"):
    rows = [f"NDF;Compra;1000;$ 3.701,50;{cell}" for cell in cells]
    return outcome(
        "trades", "\n".join([f"Producto;Punta;Monto;Precio;{column}", *rows]).encode(encoding)
    )


@pytest.mark.parametrize(
    "cells",
    [
        ["4-may-2026"],
        ["04/MAY./26"],
        ["20260504"],
        ["4 de mayo de 2026"],
        ["May 4, 2026"],
        ["04/05/2026", "15/04/2026"],
        ["5/4/2026", "4/15/2026"],
    ],
    ids=str,
)
def test_dates(cells):
    assert trades("Vencimiento", *cells)[0]["maturity"] == "2026-05-04"


@pytest.mark.parametrize(
    "cells",
    [["04/05/2026", "15/04/2026", "04/15/2026"], ["15/04/26"], ["46146"], ["4 may"]],
    ids=str,
)
def test_dates_that_could_be_two(cells):
    assert "Row 2, column E (Vencimiento)" in trades("Vencimiento", *cells)


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "cp437", "mac_roman", "utf-16"])
@pytest.mark.parametrize(
    "name", ["Muñoz", "García Pérez", "Cerámicas", "CONSTRUCCIÓN", "PEÑA", "Perú", "Óptica", "São"]
)
def test_a_name_is_read_right_unless_its_bytes_could_be_another_s(name, encoding):
    if encoding == "cp437":
        name = name.replace("Ó", "Ñ").replace("ã", "ñ")
    found = trades("Cliente", name, encoding=encoding)
    if name == "Cerámicas" and encoding in {"cp850", "cp437"}:  # DOS's á is Windows's fixed space
        assert "garbled" in found
    else:
        assert found[0]["name"] == name


def test_text_that_a_spreadsheet_keeps_or_spoils():
    found = trades("Referencia", '="0045"', "'-7")
    assert [trade["reference"] for trade in found] == ["0045", "-7"]
    assert "garbled" in trades("Cliente", "Mu¤oz")
    assert trades("Cliente", "Cielos Suspendidos SAS")[0]["name"] == "Cielos Suspendidos SAS"
    for nit in ("890.903.938", "890903938-", "0890903938"):
        assert "check digit" in trades("NIT", nit)
    assert trades("Cliente", "McDonald’s – D’Angelo", encoding="cp1252")[0]["name"][8] == "’"
    assert trades("Cliente", '"Flores;\ndel Valle"')[0]["name"] == "Flores; del Valle"
