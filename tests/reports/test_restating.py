"""A mend leaves the restating to a worker, and each day's statement follows it."""

from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from reports.models import DayFigures
from setfx.core import clock
from setfx.schedule import tasks
from setfx.schedule.models import Owed
from tests.support import having_waited
from tests.venue import MILLION, TODAY

BOTH = "CEIB", "ROBL"


def forward_use(venue, on, member="CEIB", **query):
    query |= {"since": on, "member": member}
    text = venue.api("compliance").get("/api/v1/reports/statement.csv", query).getvalue().decode()
    rows = (row.split(",") for row in text.splitlines() if row.startswith(f"{on},Forward,"))
    return sum(int(row[4]) for row in rows) // MILLION


def test_a_worker_restates_what_a_mend_leaves_owed(venue):
    venue.at("10:00")
    code = venue.register("CEIB", counterparty="GUAD")
    venue.run_until("18:00")
    venue.intervene(kind="annul_trades", trades=[code])
    assert not DayFigures.objects.filter(version=2).exists()
    assert "start_follow_ups" in {duty.__name__ for duty in tasks._duties_at(clock.now())}
    tasks.follow_up(Owed.objects.first().name)
    restated = DayFigures.objects.filter(version=2).values_list("member__code", flat=True)
    assert (set(restated), Owed.objects.count()) == ({None, "CEIB", "GUAD"}, 0)


def _annul(venue, code):
    venue.intervene(kind="annul_trades", trades=[code])


def _annul_a_fraction(venue, code):
    split = venue.ask("split", code, *BOTH, amounts=[4 * MILLION, 5 * MILLION])
    _annul(venue, split.json()["fractions"][0]["code"])


def _correct(venue, code):
    venue.ask("correct", code, *BOTH, amount=3 * MILLION)
    assert venue.decide().status_code == 200


def _terminate(venue, code):
    assert venue.ask("terminate", code, *BOTH, price="3720.00").status_code == 200


@pytest.mark.parametrize(
    ("mend", "left"), [(_annul, 0), (_annul_a_fraction, 5), (_correct, 3), (_terminate, 9)]
)
def test_what_was_outstanding_is_restated_for_each_day_of_a_mistake_s_life(venue, mend, left):
    first = venue.enact(values={"forward_limit_basis": "outstanding"}).effective_on
    days = [first + timedelta(days=n) for n in range(3)]
    venue.at("10:00", first)
    venue.forward(*BOTH, "19.00")
    code = venue.forward(*BOTH, "19.00", 9 * MILLION).code
    for on in days[:2]:
        venue.run_until("17:16", on)
    venue.run_until("10:00", days[2])
    mend(venue, code)
    for on in days[:2]:
        assert [forward_use(venue, on, member) for member in BOTH] == [1 + left] * 2
        assert forward_use(venue, on, version=1) == 10
    assert venue.faults() == []


def test_readers_share_the_provisional_bulletin_and_none_gets_an_old_one(venue):
    def volume_and_whether_worked_out():
        with CaptureQueriesContext(connection) as queries:
            (row,) = venue.report("bulletin", TODAY)
        read = any('"matching_trade"."price"' in query["sql"] for query in queries)
        return int(row["Volume (USD)"]) // MILLION, read

    venue.at("10:00")
    venue.register("CEIB", counterparty="GUAD")
    assert [volume_and_whether_worked_out() for _ in range(2)] == [(1, True), (1, False)]
    code = venue.register("CEIB", counterparty="GUAD")
    with having_waited(30):  # it was received before the figures were last worked out
        assert volume_and_whether_worked_out() == (1, False)
    assert volume_and_whether_worked_out() == (2, True)
    venue.ask("annul", code, "CEIB", "GUAD")
    assert volume_and_whether_worked_out() == (1, True)
