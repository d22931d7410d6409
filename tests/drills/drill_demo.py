"""The demo has all that the README's tour needs, whatever the date on which it is founded."""

from datetime import date

import pytest
from django.db.models import Q

from curves.models import Publication
from curves.selectors import participation
from matching.models import Termination, Trade
from reports.rehearsals.models import Rehearsal
from reports.settlement.payments import falling_due
from reports.surveillance.models import Alert, Case
from setfx.circulars.models import Circular
from setfx.core import clock
from setfx.demo import cast, setup
from setfx.interventions.models import Intervention
from setfx.schedule.days import current_day
from tests.venue import Venue

DATES = {
    "the first business day of a year": date(2027, 1, 4),
    "after a US holiday": date(2026, 11, 27),
    "a month's second day, after a US holiday": date(2027, 6, 2),
    "the Monday after Holy Week": date(2027, 3, 29),
}


@pytest.mark.parametrize("today", DATES.values(), ids=DATES)
def test_it_is_founded_whole(empty_database, today):
    told = []
    setup.found(robots=True, tell=told.append, on=today)
    assert (f"{clock.now():%F %H:%M}", len(told)) == (f"{today} 10:00", 6)
    records = {r.member.code: r for r in participation.records(current_day(clock.now()))}
    assert [records[code].is_eligible for code in (*cast.PLAYABLE, "CARA")] == [True] * 3 + [False]
    assert records["CEIB"].last_month.windows >= 17
    assert Publication.objects.filter(is_imported=False, stage="final").count() == setup.PLAYED_DAYS
    detectors = set(Alert.objects.values_list("detector", flat=True))
    assert detectors >= {"spoofing", "round_trip", "off_market", "late_registration"}
    assert "outlying_quote" in detectors
    assert Circular.objects.filter(stage="draft", parameters__has_key="lot").count() == 1
    assert Rehearsal.objects.get().finished_at
    assert Intervention.objects.filter(status="approved").count() == 2
    assert (Case.objects.count(), Termination.objects.count()) == (1, 1)
    assert Trade.objects.filter(day=today, origin="screen").exists()
    assert "fixing" in {due.cause for due in falling_due(today, today, Q())}
    assert Venue().faults() == []
