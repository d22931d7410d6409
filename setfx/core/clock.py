"""The venue's clock. It is the database's, so that every machine and every trigger agree."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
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
_receipt: ContextVar[datetime | None] = ContextVar("receipt", default=None)


class VenueNow(models.Func):
    template = "(SELECT venue_now())"  # as a subquery, it is read once per statement
    output_field = models.DateTimeField()


def now() -> datetime:
    return query("SELECT venue_now()")[0][0].astimezone(BOGOTA)


def received() -> datetime:
    """Give the moment when the present request was received, however long it has waited since.

    Every deadline goes by this, and not by `now`.
    """
    return _receipt.get() or now() - timedelta(seconds=waited())


def waited() -> float:
    """Give the seconds since the present request was received."""
    arrived = arrival.get()
    return 0 if arrived is None else time.monotonic() - arrived


@contextmanager
def one_receipt() -> Iterator[None]:
    """Have `received` give one answer throughout. With no web request, that is the present."""
    token = _receipt.set(received())
    try:
        yield
    finally:
        _receipt.reset(token)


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
