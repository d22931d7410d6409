"""When the venue was at work, by its own clock. So a demo's jump is a gap like any other."""

import logging
import threading
import time
from datetime import datetime, timedelta

from django.db import Error, connection, transaction

from setfx.core import clock
from setfx.core.periods import Span
from setfx.core.sql import query
from setfx.schedule import health
from setfx.schedule.models import Outage, Presence

logger = logging.getLogger(__name__)

WEB, TICK = "web", "tick"
GAP = timedelta(seconds=10)
"""A longer silence than this is an absence."""
_WEB_SECONDS = 3
_GOES_ON = """
    UPDATE schedule_presence SET seen_at = now FROM venue_now() AS now
    WHERE process = %s AND seen_at BETWEEN now - %s::interval AND now RETURNING 1
"""


def note(process: str) -> None:
    """Record that a process is at work now. If it is the web, after a gap, that was an outage."""
    if query(_GOES_ON, process, GAP):
        return
    now = clock.now()
    last, _is_new = Presence.objects.get_or_create(
        process=process, defaults={"since": now, "seen_at": now}
    )
    # Of several processes that find the same gap, one changes the row.
    unchanged = Presence.objects.filter(process=process, seen_at=last.seen_at, seen_at__lt=now)
    if now - last.seen_at <= GAP:
        return
    with transaction.atomic():
        if unchanged.update(since=now, seen_at=now) and process == WEB:
            Outage.objects.create(started_at=last.seen_at, ended_at=now)


def note_the_web_from_now_on() -> None:
    """Start a thread that does so for as long as this web process lives."""

    def keep_noting() -> None:
        while True:
            try:
                note(WEB)
                health.store_peaks()
            except Error as error:
                logger.warning("The web's presence was not recorded: %s", error)
                connection.close()
            time.sleep(_WEB_SECONDS)

    threading.Thread(target=keep_noting, name="presence", daemon=True).start()


def has_ticked_since(moment: datetime, now: datetime) -> bool:
    ticking = Presence.objects.filter(process=TICK, since__lte=moment, seen_at__gte=now - GAP)
    return ticking.exists()


def time_down(during: Span) -> timedelta:
    """Add up the part of a period in which the venue could take no request."""
    now = clock.now()
    # Read first: a gap that ends meanwhile is then seen twice, and never missed.
    silent = Presence.objects.filter(process=WEB, seen_at__lt=now - GAP)
    gaps = dict.fromkeys(silent.values_list("seen_at", flat=True), now)
    past = Outage.objects.filter(ended_at__gt=during.start)
    gaps |= dict(past.values_list("started_at", "ended_at"))
    overlaps = (min(end, during.end) - max(start, during.start) for start, end in gaps.items())
    return sum((max(overlap, timedelta()) for overlap in overlaps), timedelta())
