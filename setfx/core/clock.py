"""The venue's clock. It is the database's, so that every machine and every trigger agree."""

import math
import time
from contextvars import ContextVar
from datetime import date, datetime, timedelta

from django.db import models

from setfx.core.periods import BOGOTA
from setfx.core.sql import query

_TRUSTED_SECONDS = 60
_read_at, _reading = -math.inf, 0.0
"""When the database's clock was last read, and its lead over this process's monotonic one."""


arrival: ContextVar[float | None] = ContextVar("arrival", default=None)
"""When the web process had all of the present request, by its monotonic clock."""


class VenueNow(models.Func):
    template = "(SELECT venue_now())"  # as a subquery, it is read once per statement
    output_field = models.DateTimeField()


def now() -> datetime:
    return query("SELECT venue_now()")[0][0].astimezone(BOGOTA)


def received() -> datetime:
    """Give the moment when the present request was received, however long it has waited since."""
    arrived = arrival.get()
    waited = 0 if arrived is None else time.monotonic() - arrived
    return now() - timedelta(seconds=waited)


def today() -> date:
    return now().date()


def real_seconds() -> float:
    """Give the Unix time by the database's clock. Moving a demo's clock doesn't change it."""
    global _read_at, _reading
    if time.monotonic() - _read_at > _TRUSTED_SECONDS:
        _reading = (
            float(query("SELECT extract(epoch FROM clock_timestamp())")[0][0]) - time.monotonic()
        )
        _read_at = time.monotonic()
    return _reading + time.monotonic()
