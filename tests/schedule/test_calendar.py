from datetime import date, timedelta

import pytest
from django.db import IntegrityError

from setfx.core import clock
from setfx.core.models import Venue
from setfx.schedule.models import Day
from tests.support import refusal_in, refused
from tests.venue import TODAY


def override(venue, on, runs, reason="Civic day"):
    body = {"spot": runs, "next_day": runs, "reason": reason}
    return venue.api("operator").put(f"/api/v1/calendar/{on}/", body)


def markets(venue):
    return venue.api("ceib.trader").get("/api/v1/status/").json()["markets"]


@pytest.mark.parametrize(
    ("at", "state"),
    [("07:59:50", "closed"), ("08:00", "open"), ("12:59:50", "open"), ("13:00", "closed")],
)
def test_the_clock_alone_opens_and_closes_the_markets(venue, at, state):
    venue.at(at)
    assert markets(venue) == {"spot": state, "next_day": state}


def test_on_a_us_holiday_only_next_day_trades(venue):
    venue.at("10:00", date(2026, 11, 26))
    assert markets(venue) == {"spot": "closed", "next_day": "open"}


def test_today_can_be_closed_until_it_opens(venue):
    assert refusal_in(override(venue, TODAY, False, reason=" ")) == (400, "reason_required")
    assert override(venue, TODAY, False).status_code == 200
    day = venue.at("09:00")
    assert not day.steps.exists()
    with refused("market_closed"):
        venue.submit("CEIB", "buy")
    assert override(venue, TODAY, True).json()["code"] == "day_has_opened"


def test_a_lifted_closure_shows_in_the_year_and_trades(venue):
    override(venue, "2026-03-23", True)
    year = venue.api("ceib.risk").get("/api/v1/calendar/?year=2026").json()
    assert (len(year["results"]), year["next"]) == (365, None)
    assert {"date": "2026-03-23", "spot": True, "next_day": True} in year["results"]
    venue.at("09:00", date(2026, 3, 23))
    assert venue.order("CEIB", "buy").status == "open"


def test_an_opened_day_s_hours_are_fixed(venue):
    venue.at("09:00")
    with pytest.raises(Exception, match="Cannot update"):
        Day.objects.filter(date=TODAY).update(market_closes_at=clock.now())


def test_a_halt_takes_only_cancellations_and_lasts_overnight(venue):
    venue.at("09:00")
    operator = venue.api("operator")
    resting, in_flight = venue.order("CEIB", "buy"), venue.submit("ROBL", "sell")
    assert operator.post("/api/v1/markets/spot/halt/", {"reason": "Outage"}).status_code == 200
    assert markets(venue) == {"spot": "halted", "next_day": "open"}
    with refused("market_halted"):
        venue.submit("ROBL", "sell")
    with refused("limits_locked"):
        venue.limit("CEIB", "ROBL", 0)

    venue.start_engine()
    assert venue.api("ceib.trader").delete(f"/api/v1/orders/{resting.pk}/").status_code == 200
    in_flight.refresh_from_db()
    assert (in_flight.status, in_flight.why) == ("refused", "market_halted")
    venue.stop_engine()

    venue.at("09:00", date(2026, 3, 11))
    assert markets(venue)["spot"] == "halted"
    operator.post("/api/v1/markets/spot/resume/", {"reason": "Mended"})
    assert venue.order("CEIB", "buy").status == "open"


def test_a_real_venue_s_clock_cannot_move_nor_its_kind_change(empty_database):
    Venue.objects.create(founded_at=clock.now())
    with pytest.raises(IntegrityError, match="only_a_demo_moves_its_clock"):
        Venue.objects.update(clock_offset=timedelta(hours=1))
    with pytest.raises(Exception, match="Cannot update"):
        Venue.objects.update(is_demo=True)
