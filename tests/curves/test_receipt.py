"""A request is received when the venue has all of it, however long it then waits."""

import pytest

from curves.models import Correction, Submission
from curves.services.corrections import approve
from setfx.core.periods import to_the_second
from tests.support import having_waited

QUOTES = {"quotes": [{"tenor": "1M", "side": "bid", "points": "19.00", "amount": 5_000_000}]}


@pytest.mark.parametrize(("waited", "status"), [(35, 201), (20, 409)])
def test_time_spent_queued_makes_no_submission_late(venue, waited, status):
    venue.at("12:25:30")
    with having_waited(waited):
        assert (
            venue.api("ceib.trader").post("/api/v1/curve-submissions/", QUOTES).status_code
            == status
        )
    received = [to_the_second(sent.received_at)[:7] for sent in Submission.objects.all()]
    assert received == ["12:24:5"] * (status == 201)


def test_one_finished_after_the_grace_is_offered_as_a_correction(venue):
    venue.at("12:16")
    venue.quote("ROBL", ("1M", "ask", "19.20"))
    venue.run_until("12:27:10")
    with having_waited(140):
        refusal = venue.api("ceib.trader").post("/api/v1/curve-submissions/", QUOTES).json()
    assert (refusal["code"], venue.curve()["points"]) == ("grace_over", None)
    operator = venue.api("operator")
    (offered,) = operator.get("/api/v1/waiting/").json()["results"]
    address = f"/api/v1/curve-submissions/overdue/{offered['id']}/propose/"
    assert operator.post(address, {"reason": "It was in time"}).status_code == 201
    approve(correction=Correction.objects.get(), actor=venue.user("operator2"))
    assert venue.curve()["points"] == "19.10"
    assert operator.post(address, {"reason": "Again"}).json()["code"] == "no_change"
    assert (operator.get("/api/v1/waiting/").json()["results"], venue.faults()) == ([], [])
