import csv
import io
import json
from datetime import date
from decimal import Decimal

import openpyxl
from pypdf import PdfReader

from curves.method.figures import devaluation
from curves.models import Publication
from tests.states import kept_fixture
from tests.support import setfx
from tests.venue import MILLION, TODAY

CURVE = f"/api/v1/curves/{TODAY}/"


def two_sided(venue, **mids):
    for code, side, half in (("CEIB", "bid", "-0.10"), ("ROBL", "ask", "0.10")):
        venue.quote(code, *((t[1:], side, Decimal(mid) + Decimal(half)) for t, mid in mids.items()))


@kept_fixture
def published(venue):
    """1M is traded, 1W and 3M are quoted, and the rest have no price."""
    venue.at("09:00")
    venue.forward("CEIB", "ROBL", "19.00", 3 * MILLION)
    slow = venue.forward("CEIB", "GUAD", "20.00", confirm=False)
    too_slow = venue.forward("CEIB", "GUAD", "90.00", confirm=False)
    venue.forward("CEIB", "ROBL", "90.00", 249_999)
    venue.forward("CEIB", "ROBL", "90.00", tenor="", maturity=date(2026, 4, 13))
    venue.at("12:16")
    two_sided(venue, _1W="4.30", _1M="30.00", _3M="53.00")
    venue.at("12:25")
    venue.confirm(slow)
    venue.at("13:00")
    venue.confirm(too_slow)
    venue.catch_up()  # both stages run late, and each still reads its own time
    return venue


def test_each_stage_counts_the_trades_confirmed_by_its_time(published):
    stages = [published.api().get(f"{CURVE}?version={n}").json() for n in (1, 2)]
    assert [stage["tenors"]["1M"]["points"] for stage in stages] == ["19.00", "19.25"]
    evidence = published.api("operator").get(f"{CURVE}evidence/")
    reasons = [trade["reason"] for trade in evidence.json()["other_trades"]]
    assert reasons == ["unconfirmed", "too_small", "broken_date"]
    again = json.loads(setfx("curve", "-", stdin=evidence.text).stdout)
    assert [again["preliminary"], again["final"]] == [stage["tenors"] for stage in stages]


def test_the_explanation_gives_the_figures_of_an_unconfirmed_forward(published):
    url = f"/admin/curves/publication/{Publication.objects.first().pk}/explain/?tenor=1M"
    rows = published.browser("operator").get(url).text.split("<tr")
    assert "90.00" in next(row for row in rows if "Not confirmed in time" in row)


def test_a_quote_that_lost_a_tie_is_not_told_that_it_was_worse(venue):
    venue.at("12:16")
    two_sided(venue, _1M="19.00")
    venue.at("12:17")
    venue.quote("GUAD", ("1M", "bid", "18.90"))
    venue.at("13:00")
    venue.catch_up()
    assert "came first, on points or on time" in venue.browser("guad.trader").get("/quotes/").text


def test_derived_figures(published):
    details = published.api().get(CURVE).json()["details"]
    assert details["1M"] == {
        "date": "2026-04-10",
        "days": 31,
        "outright": "3719.25",
        "devaluation": f"{((3719.25 / 3700) ** (365 / 31) - 1) * 100:.2f}",
        "indicative": None,
        "change": None,
        "volume_least": 0,
        "volume_most": 24_999_999,
        "trades_least": 1,
        "trades_most": 4,
    }
    assert details["2M"]["indicative"] == "36.40"  # 62 days, between 31 and 92
    assert (details["2M"]["outright"], details["6M"]["indicative"]) == (None, None)
    assert str(devaluation(Decimal(3700), Decimal("3699.99"), 365)) == "0.00"

    published.at("12:16", tomorrow := date(2026, 3, 11))
    two_sided(published, _1W="4.00")
    published.at("13:00")
    published.catch_up()
    assert (
        published.api().get(f"/api/v1/curves/{tomorrow}/").json()["details"]["1W"]["change"]
        == "-0.30"
    )
    first = published.api().get("/api/v1/curves/?limit=1").json()
    second = published.api().get(first["next"]).json()
    history = [(c["date"], c["stage"]) for c in first["results"] + second["results"]]
    assert (history, second["next"]) == ([("2026-03-11", "final"), ("2026-03-10", "final")], None)


def test_every_file_gives_the_same_points(published):
    def file(kind):
        return published.browser().get(f"/curve/{TODAY}.{kind}").content

    points = [tenor["points"] or "" for tenor in json.loads(file("json"))["tenors"].values()]
    assert points == ["4.30", "", "19.25", "", "53.00", "", "", "", ""]
    assert [
        r["points"] for r in csv.DictReader(file("csv").decode("utf-8-sig").splitlines())
    ] == points
    header, *rows = openpyxl.load_workbook(io.BytesIO(file("xlsx"))).active.values
    assert [row[header.index("points")] for row in rows] == [
        float(p) if p else None for p in points
    ]
    text = PdfReader(io.BytesIO(file("pdf"))).pages[0].extract_text()
    assert all(figure in text for figure in [*points, "3,719.25", "Demo"])


def test_a_member_sees_what_became_of_its_own_quotes(published):
    receipt = published.api("ceib.trader").get("/api/v1/curve-submissions/standing/").json()
    assert [quote["outcome"] for quote in receipt["review"]] == ["used", "tenor_traded", "used"]
    page = published.browser("ceib.risk").get(f"/submissions/{receipt['id']}/").text
    assert "trades priced the tenor" in page
    assert receipt["sha256"] in page


def test_staff_get_each_tenor_explained(published):
    url = f"/admin/curves/publication/{Publication.objects.first().pk}/explain/?tenor="
    traded, quoted, empty = (
        published.browser("compliance").get(url + t).text for t in ("1M", "3M", "9M")
    )
    assert "total 77,000,000.00; divided by USD 4,000,000, that is 19.25" in traded
    for why in ("Below the minimum amount", "Not confirmed in time", "Not a standard tenor"):
        assert why in traded
    assert "the bid, 52.90, and the offer, 53.10, is 53.00" in quoted
    assert "1 / 1" in quoted
    assert "No price" in empty
