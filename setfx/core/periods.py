"""Stretches of time. Each includes its start and excludes its end."""

from dataclasses import dataclass
from datetime import date, datetime, time
from zoneinfo import ZoneInfo

BOGOTA = ZoneInfo("America/Bogota")


def moment(day: date, at: time) -> datetime:
    return datetime.combine(day, at, BOGOTA)


def date_of(when: datetime) -> date:
    return when.astimezone(BOGOTA).date()


def time_of(when: datetime) -> time:
    return when.astimezone(BOGOTA).time()


def to_the_second(when: datetime) -> str:
    return time_of(when).isoformat("seconds")


def short_time(at: time) -> str:
    return at.isoformat("seconds" if at.second else "minutes")


@dataclass(frozen=True)
class Span:
    start: datetime
    end: datetime

    def __contains__(self, when: datetime) -> bool:
        return self.start <= when < self.end


@dataclass(frozen=True)
class Hours:
    """The same stretch of any day."""

    start: time
    end: time

    def on(self, day: date) -> Span:
        return Span(moment(day, self.start), moment(day, self.end))

    def __str__(self) -> str:
        return f"{short_time(self.start)}-{short_time(self.end)}"
