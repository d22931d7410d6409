"""Modifications and early terminations, and what they do to everything else."""

import io
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from pypdf import PdfReader

from curves.models import CorrectionOffer, Publication
from limits.selectors import credit_at
from matching.models import Trade
from reports.figures.market import TrmRow
from reports.flat_file import layout
from reports.models import DayFigures
from setfx.core import clock
from tests.forms import OpenForm
from tests.venue import MILLION, TODAY

BOTH = "CEIB", "ROBL"
TOMORROW = date(2026, 3, 11)


@pytest.fixture
def forward(venue):
    venue.at("09:00")
    return venue.forward(*BOTH, "30.00", 10 * MILLION).code


def used():
    return credit_at("forward", clock.now()).used(*BOTH) // MILLION


def volume(venue, on=TODAY):
    return sum(int(row["Volume (USD)"]) for row in venue.report("bulletin", on)) // MILLION


def test_the_feed_the_flat_file_and_the_papers_follow_with_no_mark_of_a_split(venue, forward):
    fraction = venue.ask("split", forward, *BOTH, amounts=[9 * MILLION, MILLION]).json()[
        "fractions"
    ][0]["code"]
    left = venue.ask("terminate", fraction, *BOTH, price="3731", amount=MILLION).json()[
        "replaced_by"
    ]
    last = venue.ask("modify", left, *BOTH, price="3735.00").json()["replaced_by"]
    venue.ask("terminate", last, *BOTH, price="3731.00")
    keys = ("code", "clase_mensaje", "cause", "related_code", "terminated_amount")
    told = venue.feed("ROBL")[-5:]
    assert [tuple(message[key] for key in keys) for message in told] == [
        (fraction, 52, "termination", left, MILLION),
        (left, 5, "termination", fraction, None),
        (left, 52, "modification", last, None),
        (last, 5, "modification", left, None),
        (last, 52, "termination", None, 8 * MILLION),
    ]
    assert {m[key] for m in told for key in ("origen_postura", "bandera_postura_mercado")} == {None}
    records = list(layout.load().read(io.BytesIO(venue.flat_file("ROBL").getvalue())))[-5:]
    assert [r["Clase_mensaje"] for r in records] == [50, 5, 50, 5, 50]
    assert (
        str(records[0]["Precio_Terminacion"])
        == venue.report("regulator")[-1]["Termination price"]
        == "3731.00"
    )
    paper = venue.browser("robl.backoffice").get(f"/trades/{last}/confirmation.pdf").getvalue()
    assert "-32,000,000.00" in PdfReader(io.BytesIO(paper)).pages[0].extract_text()
    terms = venue.trade(last)
    assert (terms["origin"], terms["provenance"], terms["points"]) == (
        "registered",
        "remainder",
        "35.00",
    )
    assert venue.faults() == []


@pytest.mark.parametrize(
    ("verb", "terms", "left", "points"),
    [
        ("modify", {"price": "3731.00"}, 10, "20.00"),
        ("terminate", {"price": "3731.00"}, 10, "20.00"),
        ("terminate", {"price": "3731.00", "amount": 4 * MILLION}, 16, "23.75"),
    ],
)
def test_what_is_changed_on_its_own_day_leaves_its_figures_and_moves_no_limit(
    venue, forward, verb, terms, left, points
):
    venue.forward("CEIB", "GUAD", "20.00", 10 * MILLION)
    venue.ask(verb, forward, *BOTH, **terms)
    venue.run_until("13:00")
    assert (volume(venue), venue.curve()["points"], used()) == (left, points, 10)
    assert venue.faults() == []


def test_a_modified_trade_that_is_then_annulled_leaves_its_day_once(venue, forward):
    kept, part = venue.ask("split", forward, *BOTH, amounts=[7 * MILLION, 3 * MILLION]).json()[
        "fractions"
    ]
    rolled = venue.ask("modify", part["code"], *BOTH, maturity="2026-06-10").json()["replaced_by"]
    assert venue.ask("correct", rolled, "CEIB", amount=1).json()["code"] == "cannot_correct"
    assert venue.ask("annul", rolled, *BOTH).status_code == 200
    assert (volume(venue), used()) == (kept["amount"] // MILLION, 7)


def test_a_later_change_alters_no_figure_and_offers_no_correction(venue, forward):
    venue.run_until("14:00")
    left = venue.ask("terminate", forward, *BOTH, price="3731.00", amount=MILLION).json()[
        "replaced_by"
    ]
    venue.run_until("17:15")
    venue.at("09:00", TOMORROW)
    rolled = venue.ask("modify", left, *BOTH, maturity="2026-04-13").json()["replaced_by"]
    venue.run_until("13:00")
    assert (volume(venue), volume(venue, TOMORROW), used()) == (9, 0, 0)
    assert (venue.curve()["points"], venue.curve(on=TOMORROW)["points"]) == ("30.00", None)
    assert (CorrectionOffer.objects.count(), DayFigures.objects.filter(version=2).count()) == (0, 0)
    venue.intervene(kind="annul_trades", trades=[rolled])
    assert (volume(venue), CorrectionOffer.objects.count(), venue.faults()) == (0, 1, [])


@pytest.mark.parametrize(
    ("verb", "terms", "code"),
    [
        ("modify", {}, "no_change"),
        ("modify", {"price": "3730.00"}, "no_change"),
        ("modify", {"maturity": str(TODAY)}, "bad_maturity"),
        ("modify", {"maturity": "2206-04-10"}, "bad_maturity"),
        ("modify", {"price": "373.00"}, "bad_price"),
        ("terminate", {"price": "3730.00", "amount": 10 * MILLION + 1}, "bad_amount"),
        ("terminate", {"price": "3730.00", "amount": 0}, "bad_amount"),
        ("terminate", {"price": "3730.00", "reason": ""}, "reason_required"),
    ],
)
def test_a_bad_change_is_refused(venue, forward, verb, terms, code):
    assert venue.ask(verb, forward, "CEIB", **terms).json()["code"] == code


def test_both_must_ask_for_the_same_and_a_cut_forbids_only_a_later_maturity(venue, forward):
    far = venue.ask("terminate", forward, "CEIB", price="3930.00")
    assert (far.status_code, len(far.json()["warnings"])) == (202, 1)
    assert venue.ask("terminate", forward, "ROBL", price="3730.00").json()["code"] == "terms_differ"
    assert venue.api("robl.backoffice").get("/api/v1/inbox/").json()["requests"] == []
    venue.ask("modify", forward, "CEIB", maturity="2026-05-11")
    venue.cut(*BOTH)
    assert venue.ask("modify", forward, "ROBL", maturity="2026-05-11").json()["code"] == "pair_cut"
    earlier = venue.ask("modify", forward, *BOTH, maturity="2026-03-31").json()
    assert venue.ask("terminate", earlier["replaced_by"], *BOTH, price="3720.00").status_code == 200
    spot = venue.register("CEIB", counterparty="GUAD")
    assert venue.ask("modify", spot, "CEIB", price="3701.00").json()["code"] == "cannot_modify"


def test_a_file_of_changes_is_asked_for_whole_or_not_at_all(venue, forward):
    own = venue.register(
        "CEIB", product="ndf", tenor="1M", client={"name": "Flores", "other_id": "1"}
    )
    office, header = (
        venue.browser("ceib.backoffice"),
        "Código;Acción;Nuevo vencimiento;Precio;Monto;Motivo\n",
    )

    def upload(rows):
        file = SimpleUploadedFile("c.csv", (header + rows).encode())
        return office.post("/trades/changes/", {"file": file})

    rows = (
        f"{forward};Prórroga;13/05/2026;3.741,00;;Pedido\n{own};Terminar;;3.705,00;400.000;Pedido\n"
    )
    refused = upload(f"{rows}{own};Terminar;;3.705,00;;Otra vez\n")
    assert "Row 4, column A (Código)" in refused.text
    previewed = OpenForm(office, "/trades/changes/apply/", upload(rows))
    assert "Ending USD 400,000" in previewed.text
    previewed.insist()
    assert [venue.trade(code)["state"] for code in (forward, own)] == ["standing", "annulled"]
    other = venue.browser("robl.backoffice")
    form = other.get(f"/trades/{forward}/modify/").context["form"]
    other.post(f"/trades/{forward}/modify/", {name: form[name].value() for name in form.fields})
    assert venue.trade(venue.trade(forward)["replaced_by"])["value_date"] == "2026-05-13"


def test_verify_finds_a_termination_that_is_not_the_one_agreed(venue, forward):
    venue.ask("terminate", forward, *BOTH, price="3731.00", amount=MILLION)
    with connection.cursor() as cursor:
        cursor.execute("SET session_replication_role = replica")
        cursor.execute("UPDATE matching_termination SET price = price + 1")
        cursor.execute("RESET session_replication_role")
    assert venue.faults() == [f"Trade {forward} was not modified or terminated as was agreed."]


def test_a_limit_on_what_is_outstanding_is_used_until_a_trade_ends(venue, forward):
    venue.forward(*BOTH, "9.00", 7 * MILLION, "2W")
    first = venue.enact(values={"forward_limit_basis": "outstanding"}).effective_on
    venue.at("09:00", TOMORROW)
    assert used() == 0
    venue.run_until("12:16", first)
    assert used() == 17
    assert "USD 17,000,000 used, of 20,000,000" in venue.notices("robl.risk")[-1]
    assert "Forward (outstanding)" in venue.browser("robl.risk").get("/limits/").text
    venue.quote("CEIB", ("3M", "bid", "60.00"))
    venue.quote("ROBL", ("3M", "ask", "59.00"))
    venue.run_until("12:27")
    evidence = Publication.objects.get(day=first).evidence
    assert (evidence["limit_basis"], evidence["credit"]["CEIB"]) == (
        "outstanding",
        {"ROBL": 3 * MILLION},
    )
    assert not Trade.objects.filter(origin="curve").exists()

    left = venue.ask("terminate", forward, *BOTH, price="3731.00", amount=4 * MILLION).json()[
        "replaced_by"
    ]
    fractions = venue.ask("split", left, *BOTH, amounts=[MILLION, 5 * MILLION]).json()["fractions"]
    assert used() == 13
    shown = venue.intervene(kind="annul_trades", trades=[fractions[0]["code"]])
    assert (shown["Forward: CEIB ↔ ROBL"], used()) == (("13000000", "12000000"), 12)
    venue.ask("modify", fractions[1]["code"], *BOTH, maturity="2026-05-11")
    for on, millions in {(3, 23): 12, (3, 24): 5, (4, 13): 5, (5, 11): 0}.items():
        venue.at("09:00", date(2026, *on))
        assert used() == millions


@pytest.mark.parametrize("cause", ["outstanding", "terminated that day"])
def test_a_statement_has_the_limit_that_a_pair_uses_with_no_business(venue, forward, cause):
    if cause == "outstanding":
        first = venue.enact(values={"forward_limit_basis": "outstanding"}).effective_on
    else:
        first = TODAY
        venue.ask("terminate", forward, *BOTH, price="3731.00")

    def stated(member):
        url = f"/api/v1/reports/statement.csv?since={first}&member={member}"
        rows = venue.api("compliance").get(url).getvalue().decode().splitlines()
        return [row.split(",")[2:5] for row in rows if row.startswith(f"{first},Forward,")]

    venue.run_until("09:30", first)
    venue.register("CEIB", counterparty="GUAD")
    for hour in ("10:00", "23:00"):  # worked out on request, and then stored
        venue.run_until(hour)
        assert stated("CEIB") == [["ROBL", "20000000", "10000000"]]
        assert stated("ROBL") == [["CEIB", "20000000", "10000000"]]
        assert stated("GUAD") == []
    assert DayFigures.objects.filter(day=first, name="use", member__code="ROBL").exists()


def test_the_indicative_trm_counts_clients_of_three_kinds(venue):
    venue.at("09:00")
    venue.register("CEIB", counterparty="ROBL")
    kinds = {
        "supervised": "3702.00",
        "central_bank": "3704.00",
        "finance_ministry": "3706.00",
        "other": "3790.00",
    }
    for kind, price in kinds.items():
        venue.register("CEIB", price=price, client={"name": kind, "other_id": kind, "kind": kind})
    listed = venue.register(
        "CEIB", price="3708.00", client={"name": "Again", "other_id": "supervised"}
    )
    venue.register("CEIB", price="3790.00", client={"name": "New", "other_id": "new"})
    (row,) = venue.report("trm")
    assert (row["Indicative TRM (not official)"], row["Between members alone"]) == (
        "3704.00",
        "3700.00",
    )
    assert venue.trade(listed)["client"]["kind"] == "supervised"
    assert TrmRow(date=TODAY, rate=3700, count=1, volume=1).between_members == 3700


def test_a_misspelt_row_with_no_figure_is_not_left_out_in_silence(venue, forward):
    files = {
        "/trades/changes/": f"Código,Acción,Precio,Motivo\n{forward},Terminar,3705,x\n2,Termin,,x",
        "/trades/import/": "Producto,Punta,Monto,Precio,Contraparte\n"
        "Spot,Compra,1000,3700,ROBL\nSpott,Compr,,,GUAD",
    }
    for url, text in files.items():
        file = SimpleUploadedFile("a.csv", text.encode())
        page = venue.browser("ceib.trader").post(url, {"file": file})
        (remark,) = page.context["remarks"]
        assert (remark[:15], remark[-9:]) == ("Row 3, column A", "left out.")
