from datetime import date
from decimal import Decimal
from threading import Event as Flag

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, transaction

from curves.method.compute import compute
from curves.method.evidence import Evidence
from curves.models import Participation, Publication, Submission
from limits.selectors import credit_at
from matching.models import Trade
from setfx.audit.models import Event
from setfx.core import clock
from setfx.core.documents import validate
from tests.support import (
    CASES,
    eventually,
    in_thread,
    refusal_in,
    refused,
    someone_waits_for_a_lock,
    trimmed,
)
from tests.venue import MILLION, TODAY

URL = "/api/v1/curve-submissions/"
BID = {"tenor": "1M", "side": "bid", "points": "19.00", "amount": 5 * MILLION}


def curve(venue, on=TODAY):
    return venue.api().get(f"/api/v1/curves/{on}/")


def upload(venue, name):
    file = SimpleUploadedFile("quotes.csv", (CASES / "quotes" / name).read_bytes())
    return venue.api("ceib.trader").post(URL, {"file": file}, format="multipart")


@pytest.mark.parametrize(
    ("at", "status"), [("12:14:59", 409), ("12:15:00", 201), ("12:24:59", 201), ("12:25:00", 409)]
)
def test_the_window_includes_its_start_and_excludes_its_end(venue, at, status):
    trader = venue.api("ceib.trader")
    venue.at("12:00")
    trader.post(URL, {"quotes": [BID]})  # so that first-call costs don't eat the second
    venue.at(at)
    assert trader.post(URL, {"quotes": [BID]}).status_code == status


def test_a_submission_racing_the_window_s_end_is_in_the_curve(venue):
    venue.at("12:24:50")
    venue.quote("ROBL", ("1M", "ask", "19.50"))
    venue.catch_up()
    stamped, commit = Flag(), Flag()

    def slow_request():
        with transaction.atomic():
            venue.quote("CEIB", ("1M", "bid", "19.00"))
            stamped.set()
            commit.wait(30)

    request = in_thread(slow_request)
    stamped.wait(30)
    venue.at("12:27")
    closing = in_thread(venue.catch_up)
    eventually(someone_waits_for_a_lock)
    commit.set()
    request.result(), closing.result()
    assert curve(venue).json()["tenors"]["1M"]["points"] == "19.25"


def test_a_refusal_lists_each_fault_and_leaves_the_earlier_submission(venue):
    venue.at("12:16")
    first = upload(venue, "accepted/template.csv").json()
    answer = upload(venue, "refused/below-minimum.csv")
    assert refusal_in(answer) == (400, "bad_file")
    assert [(f["row"], f["column"][0]) for f in answer.json()["faults"]] == [(2, "C"), (3, "C")]
    for quotes in ([], [BID, BID], [BID, BID | {"side": "ask"}], [BID | {"amount": MILLION}]):
        assert refusal_in(venue.api("ceib.trader").post(URL, {"quotes": quotes})) == (
            400,
            "bad_quotes",
        )
    assert venue.api("ceib.trader").get(f"{URL}standing/").json() == first
    original = (CASES / "quotes/accepted/template.csv").read_bytes()
    assert bytes(Submission.objects.get().original.content) == original


def test_a_submission_replaces_the_last_whole_and_can_be_withdrawn(venue):
    venue.at("12:16")
    venue.quote("CEIB", ("1W", "bid", "4.00"), ("1M", "bid", "19.00"))
    venue.quote("CEIB", ("1M", "bid", "18.00"))
    venue.quote("ROBL", ("1W", "ask", "5.00"), ("1M", "ask", "20.00"))
    venue.quote("GUAD", ("1M", "ask", "18.50"))
    assert venue.api("guad.trader").delete(f"{URL}standing/").status_code == 200
    venue.at("12:25")
    assert refusal_in(venue.api("robl.trader").delete(f"{URL}standing/")) == (409, "outside_window")
    venue.catch_up()
    assert curve(venue).status_code == 404  # operators still have their grace

    venue.at("12:27")
    venue.catch_up()
    published = curve(venue).json()
    expected = {"source": "quoted", "points": "19.00", "bid": "18.00", "ask": "20.00"}
    assert (published["stage"], published["tenors"]["1W"]["source"]) == ("preliminary", "none")
    assert trimmed(published["tenors"]["1M"], expected) == expected
    assert {p.member.code for p in Participation.objects.all()} == {"CEIB", "ROBL"}


def test_a_cross_is_a_real_forward_that_uses_the_limit(venue):
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "19.30"))
    venue.quote("GUAD", ("1M", "ask", "19.25", 8 * MILLION))
    venue.at("13:00")
    venue.catch_up()
    (trade,) = venue.api("guad.backoffice").get("/api/v1/trades/").json()["results"]
    terms = {
        "price": "3719.28",
        "points": "19.28",
        "amount": 5 * MILLION,
        "value_date": "2026-04-10",
    }
    assert trade.items() >= (terms | {"counterparty": "CEIB", "side": "sell"}).items()
    assert credit_at("forward", clock.now()).room("CEIB", "GUAD") == 15 * MILLION
    assert credit_at("spot", clock.now()).room("CEIB", "GUAD") == 20 * MILLION
    assert (curve(venue).json()["stage"], curve(venue).json()["version"]) == ("final", 2)

    evidence = venue.api("compliance").get(f"/api/v1/curves/{TODAY}/evidence/").json()
    assert compute(validate(Evidence, evidence)).final["1M"].points == Decimal("19.28")
    assert Event.objects.get(kind="curve.looked").actor.username == "compliance"
    with pytest.raises(IntegrityError):
        Publication.objects.update(stage="preliminary")


@pytest.mark.parametrize("event", ["cut", "suspension"])
def test_a_late_closing_honours_what_happened_since(venue, event):
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "19.30"))
    venue.quote("ROBL", ("1M", "ask", "19.25"))
    venue.at("12:50")
    venue.cut("ROBL", "CEIB") if event == "cut" else venue.suspend("ROBL")
    venue.catch_up()
    assert curve(venue).json()["tenors"]["1M"]["source"] == "none"
    assert not Trade.objects.exists()


def test_last_month_s_participation_decides_who_is_eligible(venue):
    for day in (10, 11, 12, 13, 16):
        venue.at("12:16", date(2026, 3, day))
        for code in {10: ["CEIB"], 11: ["CEIB", "ROBL"]}.get(day, ["CEIB", "ROBL", "GUAD"]):
            venue.quote(code, ("1W", "bid", "4.00"))
        venue.at("17:00")
        venue.catch_up()
    venue.at("12:16", april := date(2026, 4, 1))
    venue.quote("CEIB", ("1M", "bid", "19.00"))
    venue.quote("ROBL", ("1M", "ask", "20.00"))  # four of five
    venue.quote("GUAD", ("1M", "ask", "19.50"))  # three of five
    venue.at("13:00")
    venue.catch_up()
    assert curve(venue, april).json()["tenors"]["1M"]["ask"] == "20.00"


def test_there_is_no_window_on_a_holiday(venue):
    venue.at("12:16", date(2026, 3, 23))
    with refused("outside_window"):
        venue.quote("CEIB", ("1M", "bid", "19.00"))
