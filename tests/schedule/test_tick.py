"""The tick finds each kind of work, and a second with none costs little."""

from datetime import timedelta

import psycopg

from curves.services.challenges import challenge_tenor
from setfx.core import clock
from setfx.schedule import tasks
from tests.venue import TODAY


def duties(later=timedelta()):
    return {duty.__name__ for duty in tasks._duties_at(clock.now() + later)}


def test_a_quiet_tick_asks_the_database_a_handful_of_times(venue, monkeypatch):
    executed, execute = [], psycopg.Cursor.execute
    monkeypatch.setattr(
        psycopg.Cursor, "execute", lambda *a, **k: executed.append(a[1]) or execute(*a, **k)
    )
    counts = []
    for _ in range(3):  # the first does each chore, and one of the others may meet the next
        executed.clear()
        tasks.tick()
        counts.append(len(executed))
    assert min(counts) <= 5 < counts[0]


def test_each_duty_is_run_once_it_has_work(venue):
    wanted = {"start_steps", "notice_overdue_steps", "revive_session", "watch_the_price"}
    wanted |= {"cross_what_a_crash_left", "mail_new_curves", "tend_what_waits", "tell_of_drafts"}
    assert duties(timedelta(seconds=1)) & wanted == set()
    first = venue.enact(values={"curve_crossing": "on_receipt"}).effective_on
    venue.run_until("12:30", first)
    venue.order("CEIB", "buy")
    venue.propose(kind="annul_trades", order=venue.order("ROBL", "sell").pk)
    venue.draft()
    venue.at("13:01")
    assert wanted <= duties(-timedelta(minutes=29)) | duties()


def test_a_challenge_is_chased_only_once_it_is_overdue(venue):
    venue.run_until("12:30")
    filed = challenge_tenor(on=TODAY, tenor="1M", grounds="Low", actor=venue.user("ceib.trader"))
    left = filed.answer_by - clock.now()
    chased = ["chase_challenges" in duties(left + timedelta(minutes=n)) for n in (-1, 1)]
    assert chased == [False, True]
