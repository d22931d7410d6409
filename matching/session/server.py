"""Keeps one session running, on one database connection, until its day ends."""

import time
from collections.abc import Callable
from datetime import datetime

from django.db import connection
from django.db.models import Exists, OuterRef, QuerySet

from matching.models import JournalEntry
from matching.session import inbox
from matching.session.session import Session
from setfx.core import clock, locks
from setfx.core.sql import query
from setfx.schedule import health
from setfx.schedule.models import Day, StepRun
from setfx.servers import FROZEN_SECONDS

END_STEP = "end_session"
_IDLE_SECONDS = 2.0
"""The longest wait with no notice. It ends sooner if the clock brings something."""
_BUSY_PACE = 0.03
"""Seconds between batches while commands come in together. Most of a batch's cost is fixed."""


def unfinished_day(now: datetime) -> Day | None:
    """Give the earliest day that has opened and whose journal has not ended."""
    return unfinished_days(now).order_by("date").first()


def unfinished_days(now: datetime) -> QuerySet[Day]:
    ending = StepRun.objects.filter(name=END_STEP).exclude(status=StepRun.Status.DONE)
    ended = JournalEntry.objects.filter(day=OuterRef("pk"), type="end")
    return Day.objects.filter(~Exists(ended), pk__in=ending.values("day"), opens_at__lte=now)


def serve(should_stop: Callable[[], bool]) -> None:
    """Return at once if another session is running. After any error, the tick starts a new one."""
    if not locks.claim(locks.Lock.ENGINE):
        return
    try:
        # It holds its lock between transactions too, and a frozen engine must lose that.
        query(f"SET idle_session_timeout = '{FROZEN_SECONDS}s'")
        inbox.listen()
        while not should_stop() and (day := unfinished_day(clock.now())):
            _run(Session(day), should_stop)
    finally:
        connection.close()


def _run(session: Session, should_stop: Callable[[], bool]) -> None:
    next_pulse = 0.0
    while not session.has_ended and not should_stop():
        start = time.monotonic()
        if not session.work():
            inbox.await_notice(min(_IDLE_SECONDS, session.seconds_until_due()))
        elif session.last_batch_size > 1:
            time.sleep(max(0, start + _BUSY_PACE - time.monotonic()))
        if time.monotonic() >= next_pulse:
            health.pulse(health.ENGINE)
            health.store_peaks()
            next_pulse = time.monotonic() + 2
