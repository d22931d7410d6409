from collections import Counter

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from limits.files import Grant, read_limits, read_limits_file
from limits.models import Limit
from limits.selectors import granted
from setfx.core import clock
from setfx.core.refusals import BadInput
from tests.curves.workbooks import xlsx
from tests.support import refusal_in
from tests.venue import MILLION

OTHERS = {"ROBL", "GUAD"}


@pytest.mark.parametrize(
    "data",
    [
        b"Contraparte;Cupo Spot (USD MM);Cupo Forward\nrobl;7,5;\nGUAD;;0\nTotal;7,5;0",
        b'Limits for March\n\nPool,Counterparty,Limit\nSpot,ROBL,"7,500,000"\nfwd,GUAD,0',
        xlsx(
            [
                ["Código", "Entidad", "Spot", "Forward"],
                ["ROBL", "Roble", 7.5e6],
                ["GUAD", "G", None, 0],
            ]
        ),
    ],
    ids=["a column per pool", "a row per limit", "xlsx"],
)
def test_files_of_limits(data):
    assert read_limits(data, OTHERS) == [
        Grant("ROBL", "spot", 7_500_000),
        Grant("GUAD", "forward", 0),
    ]


def test_every_fault_is_listed():
    text = b"Contraparte;Spot;Forward\nCEIB;1 MM;\nROBL;50;-\nGUAD;1 MM;x\nGUAD;2 MM;"
    with pytest.raises(BadInput) as caught:
        read_limits(text, OTHERS)
    assert [(f.code, f.row, f.column[0]) for f in caught.value.faults] == [
        ("unknown_member", 2, "A"),
        ("wrong_unit", 3, "B"),
        ("ambiguous_number", 3, "C"),
        ("not_a_number", 4, "C"),
        ("listed_twice", 5, "B"),
    ]


def preview(client, content):
    return client.post("/limits/import/", {"file": SimpleUploadedFile("cupos", content)})


@pytest.mark.parametrize(
    "url", ["/limits/file.xlsx", "/limits/file.csv", "/limits/file.csv-es", "/limits/?export=xlsx"]
)
@pytest.mark.parametrize("language", ["es", "en"])
def test_our_own_exports_read_back_as_no_change(venue, url, language):
    risk = venue.browser("ceib.risk", language)
    exported = b"".join(risk.get(url).streaming_content)
    assert sorted(grant.amount for grant in read_limits(exported, OTHERS)) == [20 * MILLION] * 4
    assert refusal_in(preview(risk, exported)) == (400, "no_change")


def test_a_limit_that_stands_is_not_doubted_and_a_vast_new_one_is_remarked_on(venue):
    data = b"Contraparte;Spot\nROBL;5000\nGUAD;296.000.000.000"
    read = read_limits_file(data, OTHERS, {("ROBL", "spot"): 5000})
    assert (read.grants[0].amount, len(read.remarks)) == (5000, 1)
    page = preview(venue.browser("ceib.risk"), data.replace(b"5000", b""))
    assert "Check that it is not in pesos" in page.text


def test_an_import_is_previewed_and_then_all_or_nothing(venue):
    venue.cut("CEIB", "GUAD")  # so that, until the close, just this one's limit is locked
    risk, before = venue.browser("ceib.risk"), Limit.objects.count()
    page = preview(risk, b"Contraparte;Spot;Forward\nROBL;3 MM;20 MM\nGUAD;4 MM;")
    assert [grant.counterparty for grant in page.context["table"].rows] == ["ROBL", "GUAD"]
    form = {"grants": page.context["form"].initial["grants"], "reason": "Committee"}
    assert refusal_in(risk.post("/limits/import/apply/", form)) == (409, "limits_locked")
    assert refusal_in(risk.post("/limits/import/apply/", {"grants": form["grants"] + "x"})) == (
        400,
        "invalid __all__",
    )
    assert Limit.objects.count() == before

    assert risk.post("/limits/import/apply/", form | {"at_close": "on"}).status_code == 302
    venue.at("13:00")
    assert granted("spot", clock.now())["CEIB"] == {"ROBL": 3 * MILLION, "GUAD": 4 * MILLION}
    history = risk.get("/limits/history/?q=GUAD&pool=spot").context["table"].rows
    assert [(row.amount, row.author, row.is_in_force) for row in history] == [
        (4 * MILLION, "ceib.risk", True),
        (0, "ceib.risk", False),
        (20 * MILLION, "ceib.risk", False),
    ]


def test_risk_users_are_warned_at_the_mark_and_when_no_lot_fits(venue):
    venue.limit("GUAD", "CEIB", 100 * MILLION)
    venue.at("09:00")
    venue.order("CEIB", "buy", amount=30 * MILLION)
    counts = []
    for amount in (15_750_000, 250_000, 3_750_000, 250_000):
        venue.order("GUAD", "sell", amount=amount)
        counts.append(venue.user("ceib.risk").notices.count())
    assert counts == [0, 1, 1, 2]
    assert "No lot fits" in venue.user("ceib.risk").notices.first().texts["en"]
    assert not venue.user("guad.risk").notices.exists()

    venue.order("ROBL", "sell", amount=4 * MILLION)
    assert "Clearing limit" in venue.user("robl.risk").notices.get().texts["en"]


def test_the_matrix_names_the_pairs_that_cannot_trade(venue):
    venue.limit("CEIB", "ROBL", 0)  # they still clear
    venue.limit("GUAD", "ROBL", 0)
    venue.at("09:00")
    venue.cut("CEIB", "GUAD")

    def stuck(pool):
        table = venue.browser("operator").get(f"/admin/matrix/?pool={pool}").context["table"]
        return {pair: str(table.columns[1].read(pair)) for pair in table.rows}

    assert stuck("spot") == {("CEIB", "GUAD"): "Cut today", ("GUAD", "ROBL"): "No limit from GUAD"}
    assert stuck("forward") == {("CEIB", "GUAD"): "Cut today"}


def test_either_pool_s_row_offers_the_cut_in_the_same_place(venue):
    venue.at("09:00")
    venue.limit("CEIB", "ROBL", MILLION, at_close=True)
    table = venue.browser("ceib.risk").get("/limits/").context["table"]
    offered = Counter(" ".join(str(b.text) for b in table.buttons(row)) for row in table.rows)
    assert offered == {"History": 1, "Edit Cut History": 3, "Withdraw Edit Cut History": 1}
