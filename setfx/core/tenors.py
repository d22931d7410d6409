"""The standard tenors of forwards, and their dates."""

from datetime import date
from typing import Literal, get_args

from dateutil.relativedelta import relativedelta

from setfx.core.business_days import Calendar

Tenor = Literal["1W", "2W", "1M", "2M", "3M", "6M", "9M", "12M", "18M"]
TENORS: tuple[Tenor, ...] = get_args(Tenor)


def tenor_date(tenor: str, start: date, calendar: Calendar) -> date:
    count = int(tenor[:-1])
    length = relativedelta(weeks=count) if tenor.endswith("W") else relativedelta(months=count)
    return calendar.modified_following(start + length)


def standard_tenor(start: date, maturity: date, calendar: Calendar) -> Tenor | None:
    return next((t for t in TENORS if tenor_date(t, start, calendar) == maturity), None)
