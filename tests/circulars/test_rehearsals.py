"""What past days would have been under a draft's values."""

from datetime import date

import pytest

from matching.models import Trade
from reports.rehearsals import services
from reports.rehearsals.running import rehearse_day
from setfx.audit.models import Event
from setfx.circulars.services import drafts
from setfx.schedule.models import Day
from tests.states import kept_fixture
from tests.venue import MILLION, TODAY


@kept_fixture
def past(venue):
    venue.at("09:00")
    venue.order("GUAD", "sell", "3700.00", 30 * MILLION)
    venue.order("CEIB", "buy", "3700.00", 25 * MILLION, time_in_force="ioc")
    venue.order("ROBL", "buy", "3700.00", 250_000)
    venue.forward("CEIB", "ROBL", "40.00", 200_000, tenor="2M")
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "19.00"))
    venue.quote("ROBL", ("1M", "ask", "18.00"))
    venue.quote("ROBL", ("1M", "ask", "19.50"))
    venue.run_until("17:16")
    return venue


def rehearsed(venue, values):
    draft, operator = venue.draft(values=values), venue.api("operator")
    asked = operator.post(
        f"/api/v1/circulars/{draft.pk}/rehearsals/", {"since": TODAY, "until": TODAY}
    )
    assert (asked.status_code, asked.json()["done"], asked.json()["total"]) == (202, 0, 1)
    services.rehearse_waiting()
    return draft, operator.get(f"/api/v1/rehearsals/{asked.json()['id']}/").json()


def test_matching_is_run_again_under_the_new_values(past):
    before = Trade.objects.count()
    values = {"lot": "1000000", "short_credit": "partial", "price_band": "1.00"}
    draft, result = rehearsed(past, values)
    (day,) = result["days"]
    assert [side["volume"] for side in day["markets"]["spot"]] == [250_000, 20 * MILLION]
    assert (day["refusals"], day["refused"][0]["member"]) == ({"bad_amount": 1}, "ROBL")
    assert (result["not_rehearsed"], Trade.objects.count()) == (["price_band"], before)

    approver = past.browser("operator2")
    page = approver.get(f"/rehearsals/{result['id']}/").text
    assert "Lot size: 1,000,000" in page
    for text in ("would have behaved differently", "250,000 → 20,000,000", "were: Price band"):
        assert text in page
    assert Event.objects.filter(kind="curve.looked", actor__username="operator2").count() == 1
    approval = f"/circulars/{draft.pk}/approve/"
    assert "Days that would have differed: 1 of 1" in approver.get(approval).text
    drafts.set_parameters(circular=draft, values={"lot": "5"}, actor=past.user("operator"))
    assert "have changed since" in approver.get(approval).text


@pytest.mark.parametrize(
    ("values", "tenor", "was", "would_be"),
    [
        ({"curve_crossing": "on_receipt"}, "1M", "19.25", "18.50"),
        ({"curve_min_quote": "6000000"}, "1M", "19.25", None),
        ({"curve_min_trade": "100000"}, "2M", None, "40.00"),
    ],
)
def test_the_curve_is_made_again_under_the_new_values(past, values, tenor, was, would_be):
    _draft, result = rehearsed(past, values)
    assert [point["points"] for point in result["days"][0]["tenors"][tenor]] == [was, would_be]
    page = past.browser("compliance").get(f"/rehearsals/{result['id']}/")
    assert page.context["tenor"] == tenor


def test_it_shows_who_would_have_been_eligible(past):
    past.at("12:16", date(2026, 4, 6))
    for code in ("CEIB", "GUAD"):
        past.quote(code, ("1M", "bid", "19.00"))
    past.run_until("17:16")
    result = rehearse_day(Day.objects.get(date=date(2026, 4, 6)), {"curve_participation": "0"})
    assert result.eligible == (["CEIB"], ["CEIB", "GUAD"])


def test_it_needs_a_draft_with_values_and_days_that_have_ended(venue):
    def ask(draft):
        url = f"/api/v1/circulars/{draft.pk}/rehearsals/"
        return venue.api("operator").post(url, {"since": TODAY, "until": TODAY}).json()["code"]

    drafted = [
        venue.draft(),
        venue.draft(values={"lot": "1"}),
        venue.enact(values={"tick": "0.05"}),
    ]
    assert list(map(ask, drafted)) == ["no_parameters", "bad_range", "not_a_draft"]
