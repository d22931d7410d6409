import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import DatabaseError
from django.urls import reverse

from curves.models import Correction, Publication, Submission
from matching.models import Trade
from setfx.audit.models import Event
from tests.states import kept_fixture
from tests.support import refusal_in, setfx
from tests.venue import MILLION, TODAY

CURVE = f"/api/v1/curves/{TODAY}/"
BID = {"tenor": "1M", "side": "bid", "points": "18.00", "amount": 5 * MILLION}


def relay(venue, **change):
    body = {"member": "CEIB", "channel": "voice", "received_at": "12:20", "evidence": "Recording 7"}
    return venue.api("operator").post(
        "/api/v1/curve-submissions/relayed/", body | {"quotes": [BID]} | change
    )


def points(venue, query=""):
    return venue.api().get(CURVE + query).json()["tenors"]["1M"]["points"]


@pytest.mark.parametrize(
    ("now", "change", "code"),
    [
        ("12:26:50", {}, None),
        ("12:27:00", {}, "grace_over"),
        ("12:26:00", {"received_at": "12:25"}, "outside_window"),
        ("12:26:00", {"received_at": "12:14:59"}, "outside_window"),
        ("12:19:00", {}, "bad_time"),
        ("12:21:00", {"evidence": ""}, "invalid"),
        ("12:21:00", {"channel": "api"}, "invalid"),
    ],
)
def test_an_operator_enters_what_was_received_in_the_window(venue, now, change, code):
    venue.at(now)
    assert relay(venue, **change).json().get("code") == code
    assert Submission.objects.count() == (code is None)


@pytest.mark.parametrize(("received_at", "expected"), [("12:20", "19.50"), ("12:23", "19.00")])
def test_the_submission_received_last_stands_whenever_it_was_entered(venue, received_at, expected):
    venue.at("12:22")
    venue.quote("CEIB", ("1M", "bid", "19.00"))
    venue.quote("ROBL", ("1M", "ask", "20.00"))
    venue.at("12:26")
    relay(venue, received_at=received_at)
    venue.at("12:27")
    venue.catch_up()
    assert points(venue) == expected


def test_entry_by_form_keeps_the_evidence_and_shows_on_the_board(venue):
    venue.at("12:26")
    operator = venue.browser("operator")
    form = {"member": "GUAD", "channel": "email", "received_at": "12:24:30", "way": "grid"}
    form |= {"1M_bid_points": "18,90", "1M_bid_amount": "5 MM"}
    assert refusal_in(operator.post("/admin/curves/submission/add/", form)) == (
        400,
        "evidence_required",
    )
    form["proof"] = SimpleUploadedFile("message.eml", b"From: desk")
    review = operator.post("/admin/curves/submission/add/", form).url
    assert not Submission.objects.exists()
    receipt = operator.post(review).url
    assert operator.get(receipt.replace("change", "proof")).content == b"From: desk"
    board = operator.get("/admin/board/").text
    assert all(text in board for text in ("Submitted: 1 of 3", "12:24:30 · E-mail", "18.90"))


@kept_fixture
def published(venue):
    """CEIB and GUAD crossed at 19.25. What is left would give 19.00."""
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "19.30"))
    venue.quote("ROBL", ("1M", "bid", "18.00"), ("1M", "ask", "20.00"))
    venue.quote("GUAD", ("1M", "ask", "19.20", 8 * MILLION))
    venue.at("12:27")
    venue.catch_up()
    return venue


def propose(venue, *changes, **more):
    body = {"changes": list(changes), "reason": "GUAD mistyped", **more}
    return venue.api("operator").post(f"{CURVE}corrections/", body)


def decide(venue, user, correction, verb="approve", **body):
    return venue.api(user).post(
        f"/api/v1/curve-corrections/{correction.json()['id']}/{verb}/", body
    )


WITHOUT_THE_CROSS = {"part": "booked_crosses", "index": 0, "excluded": True}


def test_a_correction_needs_a_second_operator_and_is_a_new_version(published):
    published.at("13:00")
    published.catch_up()
    correction = propose(
        published, WITHOUT_THE_CROSS, {"part": "quotes", "index": 1, "points": "18.20"}
    )
    assert published.user("operator2").notices.filter(topic__startswith="correction").count() == 1
    assert decide(published, "operator", correction).json()["code"] == "own_correction"
    assert points(published) == "19.25"
    assert decide(published, "operator2", correction).status_code == 200
    assert refusal_in(decide(published, "operator2", correction)) == (409, "already_decided")

    latest = published.api().get(CURVE).json()
    assert (latest["version"], latest["stage"], latest["corrected"]) == (3, "final", True)
    assert (points(published), points(published, "?version=2")) == ("18.70", "19.25")
    evidence = published.api("compliance").get(f"{CURVE}evidence/")
    assert evidence.json()["quotes"][1]["corrected_from"] == "18.00"
    assert json.loads(setfx("curve", "-", stdin=evidence.text).stdout)["final"] == latest["tenors"]
    assert Trade.objects.count() == 1
    with pytest.raises(DatabaseError):
        Correction.objects.update(status="rejected")


def test_approval_is_offered_only_to_a_second_operator(published):
    page = f"/admin/curves/correction/{propose(published, WITHOUT_THE_CROSS).json()['id']}/change/"
    own, other = (published.browser(user).get(page).text for user in ("operator", "operator2"))
    assert "Reject" in own
    assert "Approve and publish" not in own
    assert "Approve and publish" in other


def test_the_explanation_names_no_threshold_when_there_is_none(published):
    url = reverse("admin:curves_publication_explain", args=[Publication.objects.get().pk])
    assert "One is enough to price the tenor" in published.browser("operator").get(url).text


def test_a_corrected_preliminary_carries_into_the_final(published):
    decide(published, "operator2", propose(published, WITHOUT_THE_CROSS))
    overtaken = propose(published, {"part": "quotes", "index": 1, "excluded": True})
    published.at("13:00")
    published.catch_up()
    assert (points(published), Publication.objects.first().version) == ("18.60", 3)
    assert decide(published, "operator2", overtaken).json()["code"] == "superseded"
    assert decide(published, "operator", overtaken, "reject", reason="Stale").status_code == 200


def test_a_correction_must_change_something_that_is_there(published):
    twice = BID | {"member": "ROBL", "at": "12:20"}
    refusals = [
        propose(published),
        propose(published, {"part": "trades", "index": 0, "excluded": True}),
        propose(published, missing_quotes=[twice]),
        propose(published, missing_quotes=[twice | {"member": "ZZZZ"}]),
        propose(published, WITHOUT_THE_CROSS, reason=""),
    ]
    codes = ["no_change", "bad_correction", "bad_correction", "unknown_member", "reason_required"]
    assert [refusal_in(answer) for answer in refusals] == [(400, code) for code in codes]
    assert not Correction.objects.exists()


def test_each_look_at_who_quoted_is_logged(published):
    publication, submission = Publication.objects.get().pk, Submission.objects.first().pk
    pages = [
        "/admin/board/",
        "/participation/",
        "/admin/audit/",
        "/admin/alerts/",
        "/admin/curves/submission/",
        "/admin/curves/correction/",
        f"/admin/curves/submission/{submission}/change/",
        f"/admin/curves/submission/{submission}/original/",
        f"/admin/curves/publication/{publication}/explain/",
        f"/admin/curves/publication/{publication}/evidence/",
        "/api/v1/audit/",
        "/api/v1/curve-submissions/",
        "/api/v1/curve-participation/",
        f"{CURVE}evidence/",
    ]
    compliance = published.browser("compliance")
    for page in pages:
        assert compliance.get(page, headers={"HX-Request": "true"}).status_code == 200
    compliance.get(pages[0], headers={"HX-Request": "true"})  # the board, reloading itself
    looks = Event.objects.filter(kind="curve.looked").order_by("id")
    assert [look.details["page"] for look in looks] == pages
