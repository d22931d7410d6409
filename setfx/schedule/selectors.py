from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from django.utils.translation import gettext as _

from setfx.core.periods import time_of
from setfx.core.refusals import Refusal
from setfx.core.sql import query
from setfx.fx.business_days import ONE_DAY, usual_opening
from setfx.schedule import days
from setfx.schedule.models import Day, Market, StepRun
from setfx.schedule.registry import STEPS

HALTED_MARKETS = "SELECT market FROM schedule_halt WHERE resumed_at IS NULL"
MarketState = Literal["open", "halted", "closed"]


def halted_markets() -> set[str]:
    return {market for (market,) in query(HALTED_MARKETS)}


def market_states(day: Day, now: datetime) -> dict[str, MarketState]:
    halted = halted_markets()

    def state(market: str) -> MarketState:
        hours = day.hours(market)
        if hours is None or now not in hours:
            return "closed"
        return "halted" if market in halted else "open"

    return {market: state(market) for market in Market.values}


def require_hours(day: Day, market: str, now: datetime) -> None:
    hours, name = day.hours(market), Market(market).label
    if hours is None:
        raise Refusal("market_closed", _("%(market)s does not trade today."), market=name)
    if now not in hours:
        raise Refusal(
            "market_closed",
            _("%(market)s is closed. Today it trades from %(start)s to %(end)s."),
            parameter=f"{market}_hours",
            market=name,
            start=time_of(hours.start),
            end=time_of(hours.end),
        )


def books_are_closed(day: Day) -> bool:
    """Say whether the day's business has been stored as final, in its reports or its files."""
    closing = [name for name, step in STEPS.items() if step.closes_the_books]
    return day.steps.filter(name__in=closing, status=StepRun.Status.DONE).exists()


@dataclass(frozen=True)
class CalendarDay:
    date: date
    spot: bool
    next_day: bool
    is_exception: bool

    @property
    def weekday(self) -> int:
        return self.date.isoweekday()

    @property
    def how_open(self) -> str:
        return ("closed", "partly", "open")[self.spot + self.next_day]


def calendar_year(year: int) -> Iterator[CalendarDay]:
    calendar = days.calendar()
    day = date(year, 1, 1)
    while day.year == year:
        opening = calendar.opening(day)
        yield CalendarDay(day, opening.spot, opening.next_day, opening != usual_opening(day))
        day += ONE_DAY
