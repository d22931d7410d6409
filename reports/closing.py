"""When a day's business becomes final, and where what is mended after that is told."""

from datetime import date, datetime, timedelta

from matching.parameters import ANNULMENT_MINUTES
from setfx.schedule import days
from setfx.schedule.models import Day
from setfx.schedule.selectors import books_are_closed

ALLOWANCE = timedelta(minutes=5)
"""How long the evening's steps may take between them. Each reads the whole day."""


def last_annulment(day: Day) -> datetime:
    """Find when a day's reports and files are due. After it, any mend needs an operator."""
    return day.ends_at + timedelta(minutes=day.value(ANNULMENT_MINUTES))


def file_date(at: datetime) -> date:
    """Find the first day whose flat file can still take an event of this moment."""
    day = days.current_day(at)
    is_open = day.is_business_day and at < last_annulment(day)
    is_open = is_open and not books_are_closed(day)
    return day.date if is_open else days.next_business_day(day.date).date
