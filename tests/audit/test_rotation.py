"""The evening's verification checks the new days, and older ones in turn."""

from datetime import timedelta

from django.db import connection

from reports.integrity import rotation, services
from reports.integrity.models import Verification
from setfx.audit import seals
from setfx.audit import services as audit
from setfx.audit.models import Event
from tests.venue import TODAY


def evening(venue, number):
    """Live a small day, seal it and verify. Gives the run."""
    system, on = venue.user("system"), TODAY + timedelta(days=number)
    venue.at("18:00", on)
    audit.record("login", actor=system, subject=f"day {number}")
    seals.seal(closes=on)
    services.ask_verification(actor=system, may_rotate=True)
    services.verify_waiting()
    return Verification.objects.first()


def alter(number, reason):
    with connection.cursor() as cursor:
        cursor.execute("SET session_replication_role = replica")
        Event.objects.filter(subject=f"day {number}").update(reason=reason)
        cursor.execute("RESET session_replication_role")


def test_an_old_alteration_is_found_in_its_turn_and_stays_reported(venue, monkeypatch):
    monkeypatch.setattr(rotation, "OLDER_DAYS", 3)
    runs = [evening(venue, number) for number in range(10)]
    assert [fault for run in runs for fault in run.faults] == []
    assert (runs[3].older_to, bool(runs[-1].older_to)) == (None, True)
    altered = (runs[-1].older_to - TODAY).days
    alter(altered, "Forged")
    found = [bool(evening(venue, number).faults) for number in range(10, 17)]
    assert (found[0], found[-2:], found) == (False, [True, True], sorted(found))
    assert len(venue.faults()) == 1


def test_the_periods_of_a_whole_round_leave_no_seal_out(venue, monkeypatch):
    monkeypatch.setattr(rotation, "OLDER_DAYS", 3)
    runs = [evening(venue, number) for number in range(16)]
    checked = set()
    for run in runs[-7:]:
        stretch = rotation.Period(run.older_from, run.older_to).seals()
        checked |= set(range(stretch.after + 1, stretch.last + 1))
    assert checked >= set(range(1, 10))
    alter(15, "Forged")
    assert evening(venue, 16).faults  # yesterday is still new
