from datetime import date

import pytest

from setfx.circulars.models import ParameterValue
from setfx.circulars.registry import PARAMETERS
from setfx.circulars.services import set_parameters
from tests.support import refused
from tests.venue import TODAY

TOMORROW = date(2026, 3, 11)


def schedule(venue, on=TOMORROW, **values):
    set_parameters(values=values, effective_on=on, circular="No. 7", actor=venue.user("operator"))


def test_every_default_reads_back_as_itself():
    assert [p.name for p in PARAMETERS.values() if str(p.read(p.default)) != p.default] == []


def test_a_change_governs_from_the_start_of_its_day(venue):
    schedule(venue, lot="100.000", spot_hours="09:00 – 14:00")
    venue.at("08:30")
    with refused("bad_amount"):
        venue.submit("CEIB", "buy", amount=100_000)

    venue.at("08:30", TOMORROW)
    with refused("market_closed"):
        venue.submit("CEIB", "buy", amount=100_000)
    venue.at("13:30")
    assert venue.order("CEIB", "buy", amount=100_000).status == "open"

    listed = venue.api("ceib.trader").get(f"/api/v1/parameters/?date={TODAY}").json()["results"]
    lot = next(parameter for parameter in listed if parameter["name"] == "lot")
    assert (lot["value"], lot["coming"][0]["value"]) == ("250000", "100000")


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"on": TODAY, "lot": "1"}, "too_soon"),
        ({"lot": "0"}, "out_of_range"),
        ({"colour": "red"}, "unknown_parameter"),
        ({"short_credit": "maybe"}, "bad_value"),
        ({"spot_hours": "13:00-08:00"}, "bad_hours"),
        ({"lot": "1", "curve_window": "12:50-12:59"}, "window_after_publication"),
    ],
)
def test_a_bad_change_is_refused_whole(venue, change, code):
    with refused(code):
        schedule(venue, **change)
    assert not ParameterValue.objects.exists()


def test_a_change_must_fit_those_already_filed_for_later(venue):
    schedule(venue, date(2026, 4, 1), curve_publication="12:30")
    with refused("window_after_publication"):
        schedule(venue, curve_window="12:30-12:40")
