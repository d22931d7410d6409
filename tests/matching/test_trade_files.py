from datetime import date, datetime, time
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from limits.files import Grant
from limits.models import Limit
from limits.services import set_limits
from matching.lifecycle.modifying import Change, change_trades
from matching.models import Client, Consent, Trade
from matching.services.deals import Deal
from matching.services.registration import register_trades
from matching.trade_files import read_deals
from setfx.core.periods import moment
from tests.curves.workbooks import xlsx
from tests.support import refusal_in, refused
from tests.venue import TODAY

HEADER = "Producto;Punta;Monto;Precio;Contraparte;Cliente;NIT;Plazo;Puntos\n"
GOOD = """Spot;Compra;1.250.000;3.700,50;ROBL;;;;
Next Day;Venta;250000;3701,00;;Flores S.A.S.;800.197.268-4;T+2;
NDF;Compra;2'000.000;3.719,00;GUAD;;;1 mes;19,00
Swap;Venta;500000;3.738,00;ROBL;;;2M;38,00
"""


@pytest.fixture
def trader(venue):
    venue.at("09:00")
    return venue.browser("ceib.trader")


def upload(trader, text):
    return trader.post("/trades/import/", {"file": SimpleUploadedFile("t.csv", text.encode())})


def apply(trader, preview):
    return trader.post("/trades/import/apply/", preview.context["form"].initial)


def test_a_file_is_shown_first_and_then_registered_once(trader):
    preview = upload(trader, HEADER + GOOD)
    assert not Trade.objects.exists()
    assert [apply(trader, preview).status_code for _ in range(2)] == [302, 302]
    stored = Trade.objects.order_by("id").values_list("product", "amount", "price", "value_date")
    assert list(stored) == [
        ("spot", 1_250_000, Decimal("3700.50"), TODAY),
        ("next_day", 250_000, 3701, date(2026, 3, 12)),
        ("ndf", 2_000_000, 3719, date(2026, 4, 10)),
        ("swap", 500_000, 3738, date(2026, 5, 11)),
    ]
    assert Trade.objects.get(product="swap").near_price == 3700
    assert Client.objects.get().nit == "8001972684"
    assert upload(trader, HEADER + GOOD).text.count("Already registered") == 4


def test_every_fault_is_listed_and_nothing_is_registered(trader):
    bad = "Opción;Compra;1000;3700;ROBL;;;;\nSpot;Compra;1000;3.700;ROBL;;;;\n"
    bad += "Spot;Venta;1000;3700;XXXX;;;;"
    answer = upload(trader, HEADER + GOOD + bad)
    assert refusal_in(answer) == (400, "bad_file")
    assert all(cause in answer.text for cause in ("Opción", "3.700", "XXXX"))
    assert not Trade.objects.exists()


def test_one_trade_that_has_become_impossible_stops_them_all(venue, trader):
    preview = upload(trader, HEADER + GOOD)
    venue.suspend("GUAD")
    assert refusal_in(apply(trader, preview)) == (409, "counterparty_unavailable")
    assert not Trade.objects.exists()


def test_a_workbook_gives_its_own_dates_and_times():
    header = ["Product", "Side", "Amount (USD millions)", "Rate", "Maturity", "Time"]
    rows = [
        ["Forward", "Sell", 1.5, 3720.1, date(2026, 5, 4), time(8, 45)],
        ["Forward", "Buy", 2, 3720, "31/03/2026", datetime.fromisoformat("2026-03-09T15:00")],
    ]
    table, deals, _columns = read_deals(xlsx([header, *rows]), TODAY)
    assert table.faults == []
    assert [(deal.amount, deal.maturity, deal.executed_at) for deal in deals.values()] == [
        (1_500_000, date(2026, 5, 4), moment(TODAY, time(8, 45))),
        (2_000_000, date(2026, 3, 31), moment(date(2026, 3, 9), time(15))),
    ]


@pytest.mark.parametrize(
    ("column", "cell", "code"),
    [
        ("Vencimiento", "04/05/2026", "bad_date"),
        ("Fecha", "2026-03-09", "unclear_column"),
        ("Cliente", "CafÃ© S.A.", "garbled"),
    ],
)
def test_what_could_mean_two_things_is_a_fault(column, cell, code):
    text = f"Producto;Punta;Monto;Precio;{column}\nNDF;Compra;1000;3700;{cell}"
    assert [fault.code for fault in read_deals(text.encode(), TODAY)[0].faults] == [code]


def test_remarks_are_passed_over_but_pesos_are_not_taken_for_dollars():
    text = "Producto;Punta;Monto COP;Precio;Notas\nNDF;Compra;37000000;3700;Urgente"
    (fault,) = read_deals(text.encode(), TODAY)[0].faults
    assert "Monto COP" in str(fault.message)


@pytest.mark.parametrize(
    ("data", "columns"),
    [
        (b"Producto;Punta;;Monto;Precio\nSpot;Compra;09:41;1000;3700", ["C"]),
        (b"Producto;Punta;Monto;Precio\nSpot;Compra;1000;3700;;ayer", ["F"]),
        (xlsx([["Producto", "Punta", "Monto", "Precio"], ["Spot", "Compra", 1, 3700, 19]]), ["E"]),
        (b";Producto;Punta;Monto;Precio;\n;Spot;Compra;1000;3700;-\nTotal;;;1000;;", []),
    ],
    ids=["between headers", "past the last", "xlsx", "empty"],
)
def test_a_filled_column_needs_a_header(data, columns):
    assert [fault.column for fault in read_deals(data, TODAY)[0].faults] == columns


def test_only_a_row_of_totals_is_passed_over():
    text = "Cliente;Producto;Punta;Monto;Precio\nTOTAL;Spot;Compra;1000;3700\nTOTAL;;-;1000;3700"
    table, deals, _columns = read_deals(text.encode(), TODAY)
    assert (table.faults, [deal.client.name for deal in deals.values()]) == ([], ["TOTAL"])
    table, *_ = read_deals((HEADER + GOOD + "TOTAL;Compra;1000;3700;ROBL").encode(), TODAY)
    assert [(fault.row, fault.code) for fault in table.faults] == [(6, "bad_value")]


def test_a_lone_row_with_an_extra_cell_is_told_its_own_fault(trader):
    header = "Producto,Punta,Monto,Precio\n"
    answer = upload(trader, header + "Spot,Compra,1000,3700,50")
    assert (answer.status_code, "Row 2: The row has more cells" in answer.text) == (400, True)
    assert "from 1 to 100 trades" in upload(trader, header).text


@pytest.mark.parametrize(
    ("cell", "read"),
    [
        ("9:50 a. m.", time(9, 50)),
        ("2026-03-10 1:05:30\u202fp.\u00a0m.", time(13, 5, 30)),
        ("12:10 PM", time(12, 10)),
        ("12:10 a.m.", time(0, 10)),
        ("13:10 p. m.", time(13, 10)),
        ("13:10 a. m.", None),
        ("0:10 p. m.", None),
    ],
)
def test_times_on_a_twelve_hour_clock(cell, read):
    text = f"Producto;Punta;Monto;Precio;Hora\nSpot;Compra;1000;3700;{cell}"
    table, deals, _columns = read_deals(text.encode(), TODAY)
    assert [deal.executed_at for deal in deals.values()] == ([moment(TODAY, read)] if read else [])
    assert [fault.code for fault in table.faults] == ([] if read else ["bad_time"])


def test_a_maturity_on_no_spot_day_is_accepted_with_a_warning(venue, trader):
    assert "Warning" not in upload(trader, HEADER + GOOD).text
    text = "Producto;Punta;Monto;Precio;Contraparte;Puntos;Vencimiento\n"
    text += "NDF;Compra;1000;3719;ROBL;19;2026-05-25\nNDF;Compra;1000;3719;ROBL;19;2026-05-26"
    preview, warning = upload(trader, text), "Not a Spot day: 25 May 2026"  # a US holiday
    assert (preview.text.count("Not a Spot day"), warning in preview.text) == (1, True)
    apply(trader, preview)
    closed, usual = Trade.objects.order_by("id")
    assert warning in trader.get(f"/trades/{closed}/").text
    assert warning in venue.browser("robl.trader").get(f"/trades/{closed}/confirm/").text
    assert "Warning" not in trader.get(f"/trades/{usual}/").text


def test_a_nit_with_no_check_digit_is_refused_from_people_and_questioned_from_programs(
    venue, trader
):
    file, cause = HEADER + "Spot;Compra;1000;3700;;Banco;890903938;;", "would be 890.903.938-8"
    client = {"name": "Banco", "nit": "890903938"}
    deal = {"product": "spot", "side": "buy", "amount": 1000, "price": "3700.00"}
    member = {"code": "NOGA", "kind": "bank", "modules": [], "reason": "New", **client}

    def from_people():
        return [
            upload(trader, file),
            trader.post("/trades/register/", deal | client | {"reference": "a"}),
            trader.post("/clients/add/", client),
            venue.browser("operator").post("/admin/members/member/add/", member),
        ]

    assert [cause in answer.text for answer in from_people()] == [True] * 4
    program = venue.api("ceib.trader")
    answers = [program.post("/api/v1/trades/", deal | {"client": client}).json() for _ in range(2)]
    assert (cause in answers[0]["warnings"][0], answers[1]["warnings"]) == (True, [])
    assert cause in venue.api("robl.trader").post("/api/v1/clients/", client).json()["warnings"][0]
    assert cause in venue.api("operator").post("/api/v1/members/", member).json()["warnings"][0]
    assert [cause in answer.text for answer in from_people()] == [False] * 4
    exported = b"".join(trader.get("/clients/?export=csv").streaming_content)
    assert b"89.090.393-8" in exported


def test_the_preview_says_what_was_not_read_as_stored(trader):
    rows = [HEADER.strip().split(";"), ["NDF", "Compra", 1000, 3718.6972, "ROBL", "", "", 30, 18.7]]
    data = xlsx(rows, change=lambda sheet: setattr(sheet["D2"], "number_format", "0.00"))
    page = trader.post("/trades/import/", {"file": SimpleUploadedFile("t.xlsx", data)}).text
    assert "3,718.6972 is rounded to 3,718.70" in page
    assert "30 days are read as the tenor 1M" in page


def test_the_services_refuse_what_is_listed_twice_and_do_none_of_it(venue):
    venue.at("09:00")
    trader, forward = venue.user("ceib.trader"), venue.forward("CEIB", "ROBL", "19.00")
    deal = Deal("spot", "buy", 1000, Decimal(3700), "ROBL", reference="A-1")
    with refused("listed_twice"):
        register_trades(deals=[deal, deal], actor=trader)
    changes = [(forward, Change("modify", "Why", price=Decimal(p))) for p in (3720, 3721)]
    with refused("listed_twice"):
        change_trades(changes=changes, actor=trader)
    grants = [Grant("ROBL", "spot", amount) for amount in (1, 2)]
    with refused("listed_twice"):
        set_limits(grants=grants, actor=venue.user("ceib.risk"), at_close=True)
    assert (Trade.objects.count(), Consent.objects.count()) == (1, 0)
    assert not Limit.objects.filter(amount__lt=3).exists()
