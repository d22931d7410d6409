"""The venue's clock. It is the database's, so that every machine and every trigger agree."""

from datetime import date, datetime

from django.db import connection

from setfx.core.periods import BOGOTA


def now() -> datetime:
    with connection.cursor() as cursor:
        cursor.execute("SELECT venue_now()")
        return cursor.fetchone()[0].astimezone(BOGOTA)


def today() -> date:
    return now().date()
