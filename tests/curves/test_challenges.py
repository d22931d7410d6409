"""Challenges, the bands of volume and the page of methodology."""

from datetime import date
from functools import partial

from django.db import transaction

from curves.models import Publication
from curves.services import challenges
from curves.services.publishing import publish
from setfx.audit.models import Event
from setfx.core import clock
from setfx.core.sql import query
from tests.states import kept_fixture
from tests.support import refusal_in
from tests.venue import MILLION, TODAY

URL = f"/api/v1/curves/{TODAY}/challenges/"


@kept_fixture
def published(venue):
    venue.at("09:00")
    venue.forward("CEIB", "ROBL", "29.00", 25 * MILLION)
    venue.run_until("13:00")
    return venue


def challenge(venue, **body):
    return venue.api("guad.trader").post(URL, {"tenor": "1M", "grounds": "Too high"} | body)


def test_only_its_member_and_the_staff_see_a_challenge_and_its_answer(published):
    filed, again = challenge(published), challenge(published)
    assert (filed.status_code, filed.json()["id"]) == (201, again.json()["id"])
    seen = [
        len(published.api(who).get(URL).json()["results"])
        for who in ("guad.risk", "ceib.trader", "compliance")
    ]
    assert seen == [1, 0, 1]
    assert "has been challenged" in published.notices("operator")[-1]

    url = f"/api/v1/curve-challenges/{filed.json()['id']}/uphold/"
    uphold = partial(published.api("operator").post, url)
    assert uphold({"answer": "Ceib dealt at that."}).json()["code"] == "names_a_member"
    assert uphold({"answer": "It traded there, GUAD."}).json()["status"] == "upheld"
    assert uphold({"answer": "Again"}).json()["code"] == "already_decided"
    assert "the figure stands" in published.notices("guad.trader")[-1]
    kinds = Event.objects.filter(kind__startswith="challenge", member="GUAD").values_list(
        "kind", flat=True
    )
    assert set(kinds) == {"challenge.filed", "challenge.upheld"}


def test_a_challenge_follows_the_correction_that_answers_it(published):
    body = {
        "reason": "ROBL's slip",
        "challenge": challenge(published).json()["id"],
        "answer": "Agreed",
    }
    body["changes"] = [{"part": "trades", "index": 0, "points": "19.00"}]
    states = []
    for verb in ("reject", "approve"):
        proposed = published.api("operator").post(f"/api/v1/curves/{TODAY}/corrections/", body)
        url = f"/api/v1/curve-corrections/{proposed.json()['id']}/{verb}/"
        published.api("operator2").post(url, {"reason": "No"})
        (own,) = published.api("guad.trader").get(URL).json()["results"]
        states.append(own["status"])
    assert (states, "ROBL" in str(own)) == (["open", "corrected"], False)


def test_each_side_has_its_deadline(published):
    assert challenge(published, tenor="4M").json()["code"] == "unknown_tenor"
    assert refusal_in(challenge(published, grounds=" ")) == (400, "invalid grounds")
    published.at("12:59", date(2026, 3, 11))
    assert challenge(published).status_code == 201
    published.at("13:01")
    assert challenge(published, grounds="More").json()["code"] == "too_late"
    for at in ("12:58", "13:00", "13:01"):
        published.at(at, date(2026, 3, 13))
        challenges.remind_of_overdue(clock.now())
    assert sum("was due to be settled" in text for text in published.notices("compliance")) == 1


def test_a_traded_tenor_is_published_with_bands_and_never_its_figures(published):
    curve = published.api().get(f"/api/v1/curves/{TODAY}/").json()
    keys = ("volume_least", "volume_most", "trades_least", "trades_most")
    assert [curve["details"]["1M"][key] for key in keys] == [25 * MILLION, 100 * MILLION - 1, 1, 4]
    assert [curve["details"]["2M"][key] for key in keys] == [None] * 4
    assert "25-100 · 1-4" in published.browser().get("/curve/").text
    with transaction.atomic():
        query("SET LOCAL session_replication_role = replica")
        Publication.objects.filter(version=2).update(bands={})
    assert published.faults() == [f"Curve {TODAY} v2 is not what its evidence gives."]


def test_a_curve_with_other_tenors_than_todays_opens_and_verifies(published):
    published.run_until("12:30", date(2026, 3, 11))
    first = Publication.objects.first()
    rules = first.inputs.rules.model_copy(update={"tenors": ("1W", "1M", "24M")})
    with transaction.atomic():
        inputs = first.inputs.model_copy(update={"rules": rules})
        other = publish(first.day, "final", inputs, first.spot, published.user("operator"))
    pages = ["/curve/", "/curve/history/?tenor=2M", f"/curve/{other.day_id}.pdf", "/admin/board/"]
    pages.append(f"/admin/curves/publication/{other.pk}/explain/?tenor=24M")
    assert {published.browser("operator").get(page).status_code for page in pages} == {200}
    tenors = published.api().get(f"/api/v1/curves/{other.day_id}/").json()["tenors"]
    assert (list(tenors), published.faults()) == (["1W", "1M", "24M"], [])


def test_the_methodology_is_drawn_from_the_parameters_in_force(venue):
    venue.enact(values={"curve_participation": "65", "curve_crossing": "on_receipt"})
    before = venue.browser().get("/curve/methodology/").text
    venue.at("09:00", date(2026, 3, 17))
    after = venue.browser().get("/curve/methodology/").text
    for text in ("65 %", "as soon as the second arrives"):
        assert (text in before, text in after) == (False, True)
    sections = venue.api().get("/api/v1/curve-methodology/").json()["results"]
    assert sections[2]["parameters"]["curve_participation"] == "65"
