"""Which days the markets open, and date arithmetic over them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache

import holidays
from dateutil.relativedelta import relativedelta

ONE_DAY = timedelta(days=1)
FIRST_YEAR, LAST_YEAR = 2000, 2090
_FRIDAY = 4


@dataclass(frozen=True)
class Opening:
    """What runs on a date. Forward registration and the curve go with Next Day."""

    spot: bool
    next_day: bool


@cache
def _holidays(year: int) -> tuple[frozenset[date], frozenset[date]]:
    colombia = holidays.country_holidays("CO", years=year)
    # Not the country calendar "US", which closes the Friday before a Saturday holiday.
    federal_reserve = holidays.financial_holidays("FED", years=year)
    year_end = date(year, 12, 31)
    last_weekday = year_end - ONE_DAY * max(0, year_end.weekday() - _FRIDAY)
    return frozenset([*colombia, last_weekday]), frozenset(federal_reserve)


def usual_opening(day: date) -> Opening:
    closed, spot_closed = _holidays(day.year)
    working = day.weekday() <= _FRIDAY and day not in closed
    return Opening(spot=working and day not in spot_closed, next_day=working)


@dataclass(frozen=True)
class Calendar:
    """The usual openings, with the operators' exceptions."""

    overrides: Mapping[date, Opening]
    end_of_month: bool = False
    """Whether months that start on a month's last Spot day end on one too."""

    def opening(self, day: date) -> Opening:
        return self.overrides.get(day) or usual_opening(day)

    def roll(self, day: date, step: timedelta = ONE_DAY) -> date:
        """Give the first Spot day from `day` on, in the direction of `step`."""
        while not self.opening(day).spot:
            day += step
        return day

    def add_spot_days(self, day: date, count: int) -> date:
        for _ in range(count):
            day = self.roll(day + ONE_DAY)
        return day

    def business_day_after(self, day: date, step: timedelta = ONE_DAY) -> date:
        """Give the next day on which anything runs, and so pesos can be paid."""
        while not self.is_business_day(day := day + step):
            pass
        return day

    def is_business_day(self, day: date) -> bool:
        return self.opening(day) != Opening(spot=False, next_day=False)

    def with_opening(self, day: date, opening: Opening) -> "Calendar":
        return replace(self, overrides={**self.overrides, day: opening})

    def last_spot_day(self, month_of: date) -> date:
        return self.roll(month_of + relativedelta(day=31), -ONE_DAY)

    def modified_following(self, day: date) -> date:
        following = self.roll(day)
        return following if following.month == day.month else self.roll(day, -ONE_DAY)
