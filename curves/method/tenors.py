"""The curve's tenors and their dates."""

from datetime import date
from typing import Literal, get_args

from dateutil.relativedelta import relativedelta

from setfx.core.business_days import Calendar

Tenor = Literal["1W", "2W", "1M", "2M", "3M", "6M", "9M", "12M", "18M"]
TENORS: tuple[Tenor, ...] = get_args(Tenor)
QuoteSide = Literal["bid", "ask"]
SIDES: tuple[QuoteSide, ...] = get_args(QuoteSide)


def tenor_date(tenor: str, start: date, calendar: Calendar) -> date:
    count = int(tenor[:-1])
    length = relativedelta(weeks=count) if tenor.endswith("W") else relativedelta(months=count)
    return calendar.modified_following(start + length)
