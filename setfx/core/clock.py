"""The venue's clock. It is the database's, so that every machine and every trigger agree."""

from datetime import date, datetime

from django.db import models

from setfx.core.periods import BOGOTA
from setfx.core.sql import query


class VenueNow(models.Func):
    template = "(SELECT venue_now())"  # as a subquery, it is read once per statement
    output_field = models.DateTimeField()


def now() -> datetime:
    return query("SELECT venue_now()")[0][0].astimezone(BOGOTA)


def today() -> date:
    return now().date()
