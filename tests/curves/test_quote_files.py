import json

import pytest
import xlwt
from openpyxl.styles import Font

from curves.method.evidence import Rules
from curves.method.submission import as_json
from curves.quote_files.reader import TEMPLATE_HEADER, read_quotes
from setfx.core.refusals import Refusal
from tests.curves.workbooks import archive, ods, xls, xlsx
from tests.support import CASES, refused, setfx

QUOTES = CASES / "quotes"
HEADER = ";".join(TEMPLATE_HEADER)
ROW = ["12M", -0.5, 5_000_000, 4.3, 7_500_000]
TABLE = [TEMPLATE_HEADER, ROW]
EXPECTED = [
    {"tenor": "12M", "side": "bid", "points": "-0.50", "amount": 5_000_000},
    {"tenor": "12M", "side": "ask", "points": "4.30", "amount": 7_500_000},
]


def read(data):
    return as_json(read_quotes(data.encode() if isinstance(data, str) else data, Rules()))


def hide_column(sheet, letter):
    sheet.column_dimensions[letter].hidden = True


def faults(data):
    with pytest.raises(Refusal) as caught:
        read(data)
    found = [(f.code, f.row, f.column and f.column[0]) for f in caught.value.faults]
    return found or caught.value.code


@pytest.mark.parametrize("case", sorted(QUOTES.glob("accepted/*")), ids=lambda case: case.name)
def test_accepted_cases(case):
    assert read(case.read_bytes()) == json.loads((QUOTES / "expected.json").read_text())


REFUSED_CASES = {
    "ambiguous-number.csv": [("ambiguous_number", 2, "B")],
    "amount-in-millions-unlabelled.csv": [("below_minimum", 2, "C"), ("below_minimum", 2, "E")],
    "below-minimum.csv": [("below_minimum", 2, "C"), ("below_minimum", 3, "C")],
    "bid-above-own-offer.csv": [("bid_not_below_offer", 2, "B")],
    "formula-never-calculated.xlsx": [("uncalculated", 2, "B")],
    "no-quotes.csv": [("no_quotes", None, None)],
    "not-a-number.csv": [("not_a_number", 2, "B"), ("not_a_number", 2, "D")],
    "price-without-amount.csv": [("points_without_amount", 2, "C")],
    "tenor-twice.csv": [("tenor_twice", 3, "B"), ("tenor_twice", 3, "D")],
    "unknown-tenor.csv": [("unknown_tenor", 2, "A")],
}


@pytest.mark.parametrize("case", sorted(QUOTES.glob("refused/*")), ids=lambda case: case.name)
def test_refused_cases(case):
    assert faults(case.read_bytes()) == REFUSED_CASES[case.name]


def test_the_command_prints_the_quotes_or_the_faults():
    done = setfx("check-quotes", QUOTES / "accepted/excel-97.xls")
    assert json.loads(done.stdout) == json.loads((QUOTES / "expected.json").read_text())
    done = setfx("check-quotes", QUOTES / "refused/below-minimum.csv")
    assert (done.returncode, done.stdout) == (1, "")
    assert "Row 3, column C (Monto compra): USD 2,000,000 is below the minimum" in done.stderr


SAME_QUOTES = {
    "columns in any order": "OFFER|Ask size|TENOR|BidAmount|bid\n4.3|7500000|1y|5000000|-.5",
    "demanda and oferta": "Plazo;Demanda;Monto;Oferta;Monto\n1 AÑO;−0,5;5'000.000;4,3;7´500.000",
    "amounts outside": "Plazo;Monto;Compra;Venta;Monto\n12 meses;5 MM;-0,5;4,3;USD 7,5 millones",
    "sides over two rows": "Plazo;Compra;;Venta;\n;Puntos;Monto;Puntos;Monto\n12M;-0,5;5000000;4,3;7500000",
    "kinds over two rows": ";Puntos;;Monto (USD MM);\nPlazo;Compra;Venta;Compra;Venta\n12M;-0,5;4,3;5;7,5",
    "a row of units": f"{HEADER}\n;(COP);(USD MM);(COP);(USD MM)\n12M;-0,5;5;4,3;7,5",
    "a unit over the amounts": "Plazo;Compra;Venta;USD MM;\n;;;Compra;Venta\n12M;-0,5;4,3;5;7,5",
    "a note with the unit": f"Montos en millones de USD\n{HEADER}\n12M;-0,5;5;4,3;7,5",
    "thousands": "Plazo;Bid;Bid amount (thousands);Ask;Ask amount (k)\n12M;-0.5;5000;4.3;7500",
    "extra columns": f"#;{HEADER};Compra ayer;Mid;Notas\n1;12M;-0,5;5000000;4,3;7500000;9;2;ok",
    "titles, notes and totals": f"sep=;\nCurva de compra y venta\n\n{HEADER}\nFirmes\n\n"
    "12M;-0,5;5000000;4,3;7500000\n9M;—;-;N/A;n.d.\nTotal;;5000000;;7500000\nEnvió la mesa;12:16",
    "a repeated header": f"{HEADER}\n12M;-0,5;5000000;;\n{HEADER}\n12M;;;4,3;7500000",
    "a row per quote": "Side,Tenor,Points,Notional\nSell,12m,4.3,7500000\nBuy,12m,-0.5,5000000",
    "aligned text": "Plazo  Compra  Monto compra  Venta  Monto venta\n12M    -0,5    5.000.000     4,3    7.500.000",
    **{
        header: f"{header}\n12M;-0,5;5000000;4,3;7500000"
        for header in [
            "Plazo;Compra;Valor compra USD;Venta;Valor venta USD",
            "Periodo;Punta compradora;Monto;Punta vendedora;Monto",
            "Tenor;Bid Swap Points;Bid Volume;Ask Swap Points;Ask Volume",
            "Maturity;We buy;Qty;We sell;Qty",
            "Plazo;Compro;Monto;Vendo;Mto",
            "Plazo;Cpa;Mto Cpa;Vta;Mto Vta",
            "Tenor;Bid;Amount;Offer (firm);Amount",
        ]
    },
    "B/S": "Tenor,B/S,Price,Notional\n12m,B,-0.5,5000000\n12m,Sell,4.3,7500000",
    "a product beside the side": "Plazo;Tipo;Operación;Puntos;Monto\n12M;NDF;C;-0,5;5000000\n12M;NDF;V;4,3;7500000",
    "spot and an average": f"{HEADER}\nSpot;3700;;3701\n12M;-0,5;5000000;4,3;7500000\nPromedio;1;;2",
    "a unit in a footnote": f"{HEADER}\n12M;-0,5;5;4,3;7,5\n* Puntos en pesos, montos en millones",
    "harmless notes": f"TRM de ayer;3.700,10\nDevaluación 6,1 %\n{HEADER}\n12M;-0,5;5000000;;\n4M\nLargo plazo\n"
    "12M;;;4,3;7500000\nMonto mínimo: 5 millones\nReemplaza las de ayer",
    "harmless columns": f"Par;{HEADER};Estado;Trader;Notas\nUSD/COP;12M;-0,5;5000000;4,3;7500000;En firme;Ana;igual que ayer",
    "aligned text with gaps": "Plazo  Compra  Venta  Monto\n12M    -0,5           5000000\n12M              4,3  7500000",
    "a hidden extra column": xlsx(
        [[*TEMPLATE_HEADER, "Mid"], [*ROW, 2]], change=lambda s: hide_column(s, "F")
    ),
    "a heading over an extra column": f";;;;;Ayer\n{HEADER};Mid\n12M;-0,5;5000000;4,3;7500000;2",
    "old line ends": f"{HEADER}\r12M;-0,5;5000000;4,3;7500000\r",
    "UTF-16 with no mark": f"{HEADER}\n1 año;-0,5;5000000;4,3;7500000".encode("utf-16-le"),
    "Windows-1252": f"{HEADER}\n1 año;–0,5;5000000;4,3;7500000".encode("cp1252"),
    "ods": ods(
        TABLE,
        '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>',
    ),
    "binary noise": xlsx([TEMPLATE_HEADER, ["12M", -0.5, 5e6, 4150.25 - 4145.95, 7.5e6]]),
    "an unused template beside it": xlsx([TEMPLATE_HEADER, ["1M"]], TABLE),
    "a hidden sheet": xlsx(TABLE, TABLE, change=lambda s: setattr(s, "sheet_state", "hidden")),
    "an error in an extra column": xlsx([[*TEMPLATE_HEADER, "Mid"], [*ROW, "#DIV/0!"]]),
    "a merged tenor": xlsx(
        [
            ["Plazo", "Punta", "Puntos", "Monto"],
            ["12M", "Compra", -0.5, 5e6],
            [None, "Venta", 4.3, 7.5e6],
        ],
        change=lambda sheet: sheet.merge_cells("A2:A3"),
    ),
}


@pytest.mark.parametrize("data", SAME_QUOTES.values(), ids=SAME_QUOTES)
def test_files_as_people_save_them(data):
    assert read(data) == EXPECTED


def test_one_amount_column_serves_both_sides():
    quotes = read("Plazo,Compra,Venta,Monto\n1S,4.1,4.5,6000000\n2S,,9,5000000\n9M,,,5000000")
    assert [(q["tenor"], q["amount"]) for q in quotes] == [("1W", 6e6), ("1W", 6e6), ("2W", 5e6)]


SHARED = "Plazo;Compra;Venta;Monto"
ONE_AMOUNT = {
    "outright rates beside the points": ";Puntos;;Tasa forward;;\nPlazo;Compra;Venta;Compra;Venta;Monto\n"
    "1M;18;19;3718;3719;5000000\n3M;53;54;3753;3754;5000000",
    "whole points between commas": "Plazo,Compra,Venta,Monto\n1M,18,19,5000000\n3M,53,54,5000000",
    "its worth in pesos": f"{SHARED};Valor COP\n1M;18;19;5000000;18500000000\n3M;53;54;5000000",
    "other figures": f"#;{SHARED} MM;Mid;Fecha\n1;1M;18;19;5;18,5;20261218\n2;3M;53;54;5",
    "merged": xlsx(
        [SHARED.split(";"), ["1M", 18, 19, 5e6], ["3M", 53, 54]],
        change=lambda sheet: sheet.merge_cells("D2:D3"),
    ),
}


@pytest.mark.parametrize("data", ONE_AMOUNT.values(), ids=ONE_AMOUNT)
def test_files_with_one_amount(data):
    expected = [(f"{points}.00", 5e6) for points in (18, 19, 53, 54)]
    assert [(quote["points"], quote["amount"]) for quote in read(data)] == expected


LIVE = f"{SHARED}\n1M;18,90;19,25;5000000"
BIDS = "COMPRA\nPlazo;Puntos;Monto\n1M;18,90;5000000"
ODS_ERROR = '<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error"/>'
DOUBTFUL = {
    "unquoted decimal commas": (
        "Plazo,Compra,Monto compra,Venta,Monto venta\n1M,18,90,5000000,19,25,5000000",
        [("misaligned", 2, None)],
    ),
    "a misspelt side": ("Plazo;Vnta;Compra;Monto\n1M;1;2;5000000", [("unclear_column", 1, "B")]),
    "two bids": (f"{HEADER};Bid\n1M;1;5000000;2;5000000;1", [("unclear_column", 1, "F")]),
    "amounts of no side": (
        "Plazo;Compra;Venta;Monto;Monto\n1M;1;2;5000000;6000000",
        [("unclear_column", 1, "B"), ("unclear_column", 1, "C")],
    ),
    "a second table": (
        f"{HEADER}\n1M;1;5000000;;\nPlazo;Venta;Monto venta\n2M;2;5000000",
        [("several_tables", 3, None)],
    ),
    "an amount alone": (f"{HEADER}\n1M;;5000000;2;5000000", [("amount_without_points", 2, "B")]),
    "no tenor": (f"{HEADER}\n;1;5000000", [("unknown_tenor", 2, "A")]),
    "days of no tenor": (f"{HEADER}\n45 días;1;5000000", [("unknown_tenor", 2, "A")]),
    "full amounts under MM": ("Plazo;Compra;Monto MM\n1M;1;5000000", [("wrong_unit", 2, "C")]),
    "two sheets": (xlsx(TABLE, TABLE), "several_tables"),
    "xlsx error": (
        xlsx([TEMPLATE_HEADER, ["1M", "#REF!", "#REF!"]]),
        [("error", 2, "B"), ("error", 2, "C")],
    ),
    "xls error": (xls(TABLE, lambda s: s.row(1).set_cell_error(1, "#REF!")), [("error", 2, "B")]),
    "ods error": (ods([TEMPLATE_HEADER, ["1M", ODS_ERROR, 5e6]]), [("error", 2, "B")]),
    "a percentage": (
        xlsx(TABLE, change=lambda sheet: setattr(sheet["D2"], "number_format", "0.00%")),
        [("percent", 2, "D")],
    ),
    "a hidden row": (
        xlsx(
            [*TABLE, ["1M", 1, 5e6]], change=lambda s: setattr(s.row_dimensions[3], "hidden", True)
        ),
        [("hidden", 3, "A"), ("hidden", 3, "B"), ("hidden", 3, "C")],
    ),
    "a block for each side": (f"{BIDS}\nVENTA\n3M;54;5000000", [("unclear_note", 4, "A")]),
    "blocks with headers": (
        f"{BIDS}\nVENTA\nPlazo;Puntos;Monto\n3M;54;5000000",
        [("unclear_note", 4, "A")],
    ),
    "the other side in a cell": (
        "Plazo;Compra;Monto\n1M;1;5000000;Venta",
        [("not_a_quote", 2, "D")],
    ),
    "a second amount": (
        f"{SHARED};Monto máx. venta\n1M;1;2;9000000;5000000",
        [("unclear_column", 1, "E")],
    ),
    "a second amount, unnamed": (
        f"{SHARED};Tope\n1M;1;2;9;5\nMontos en MM",
        [("unclear_column", 1, "E")],
    ),
    "pesos in the header": (f"{SHARED} (millones de pesos)\n1M;1;2;20", [("wrong_unit", 1, "D")]),
    "pesos in a note": (f"Cifras en millones de pesos\n{LIVE}", [("wrong_unit", 1, "A")]),
    "euros in a note": (f"Montos en EUR\n{LIVE}", [("wrong_unit", 1, "A")]),
    "rows under a date": (f"{LIVE}\n17 dic\n3M;53;54;5000000", [("unclear_note", 3, "A")]),
    "pesos by their size": (f"{SHARED}\n1M;1;2;20.000.000.000", [("wrong_unit", 2, "D")]),
    "rows under a note": (f"{LIVE}\nCierre\n3M;53;54;5000000", [("unclear_note", 3, "A")]),
    "yesterday's": (f";Ayer;\n{LIVE}", [("unclear_note", 1, "B")]),
    "a status": (f"{SHARED};Estado\n1M;1;2;5000000;Pendiente", [("not_a_quote", 2, "E")]),
    "cancelled in a comment": (f"{LIVE};CANCELADA", [("not_a_quote", 2, "E")]),
    "another pair": (f"Par;{SHARED}\nEUR/COP;1M;1;2;5000000", [("not_a_quote", 2, "A")]),
    "another pair's title": (f"Curva EUR/COP\n{LIVE}", [("unclear_note", 1, "A")]),
    "devaluation": (f";Devaluación E.A.\n{LIVE}", [("unclear_note", 1, "B")]),
    "pips": (f"{LIVE}\nPoints in pips (1/100 COP)", [("unclear_note", 3, "A")]),
    "an outright rate": (f"{SHARED}\n1M;3.718,90;;5000000", [("wrong_unit", 2, "B")]),
    "a split number": (
        "Plazo,Monto,Compra,Venta,Notas\n1M,5000000,18,90,",
        [("ambiguous_number", 2, "C")],
    ),
    "a shared amount, once": (f"{SHARED} (miles)\n1M;1;2;5.000", [("ambiguous_number", 2, "D")]),
    "text out of line": (
        "Plazo  Compra  Venta  Monto\n3M  54.00  5000000",
        [("misaligned", 2, None)],
    ),
    "xlsx struck through": (
        xlsx(TABLE, change=lambda sheet: setattr(sheet["B2"], "font", Font(strike=True))),
        [("struck", 2, "B")],
    ),
    "xls struck through": (
        xls(TABLE, lambda sheet: sheet.write(1, 1, 1, xlwt.easyxf("font: struck_out on"))),
        [("struck", 2, "B")],
    ),
    "xlsx hidden column": (
        xlsx(TABLE, change=lambda s: hide_column(s, "B")),
        [("hidden_column", 2, "B")],
    ),
    "xls hidden column": (
        xls(TABLE, lambda s: setattr(s.col(1), "hidden", True)),
        [("hidden_column", 2, "B")],
    ),
    "ods hidden column": (
        ods(TABLE, '<table:table-column/><table:table-column table:visibility="collapse"/>'),
        [("hidden_column", 2, "B")],
    ),
    "empty": (b"", "no_table"),
    "no header": ("1M;18,90;5000000;19,25;5000000", "no_table"),
    "a PDF": (b"%PDF-1.7\n", "unreadable_file"),
    "a picture": (b"\x89PNG\r\n\x1a\n\x00\x00", "unreadable_file"),
    "cut short": (xlsx(TABLE)[:2000], "unreadable_file"),
    "another kind of zip": (archive({"word/document.xml": "<a/>"}), "unreadable_file"),
}


@pytest.mark.parametrize(("data", "expected"), DOUBTFUL.values(), ids=DOUBTFUL)
def test_what_is_doubtful_is_refused(data, expected):
    assert faults(data) == expected


REPEATED = (
    '<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
    'table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
    "</table:table-row>"
)
ABSURD = {
    "over 5 MB": lambda: b"x" * (5 * 2**20 + 1),
    "a million lines": lambda: b"1M;1\n" * 1_000_000,
    "a million columns": lambda: b";" * 1_000_000,
    "unpacks to 40 MB": lambda: archive({"xl/sharedStrings.xml": " " * 40 * 2**20}),
    "xlsx with a far cell": lambda: xlsx(TABLE, change=lambda s: s.cell(1_048_576, 16_384, 1)),
    "xls with a far cell": lambda: xls(TABLE, lambda sheet: sheet.write(65_535, 255, 1)),
    "ods with repeats": lambda: ods(TABLE, REPEATED),
}


@pytest.mark.parametrize("make", ABSURD.values(), ids=ABSURD)
def test_an_absurd_size_is_refused(make):
    with refused("too_large"):
        read(make())
