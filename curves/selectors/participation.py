from dataclasses import dataclass
from datetime import date
from itertools import count, takewhile

from django.db.models import Count

from curves.models import Participation, Publication
from curves.parameters import curve_rules
from setfx.core.business_days import ONE_DAY
from setfx.members.models import Member, Module
from setfx.schedule import days
from setfx.schedule.models import Day


@dataclass(frozen=True)
class Attendance:
    windows: int
    taken_part: dict[str, int]


def attendance(month_of: date) -> Attendance:
    """A calendar month's windows so far, and how many each member took part in."""
    in_month = {"day__date__year": month_of.year, "day__date__month": month_of.month}
    held = Publication.objects.filter(version=1, **in_month)
    counts = Participation.objects.filter(**in_month).values_list("member__code")
    return Attendance(held.count(), dict(counts.annotate(Count("id"))))


def last_month(on: date) -> date:
    return on.replace(day=1) - ONE_DAY


@dataclass(frozen=True)
class Rate:
    taken_part: int
    windows: int

    @property
    def percent(self) -> int | None:
        """Rounded down, so that it never shows the threshold as met when it isn't."""
        return self.taken_part * 100 // self.windows if self.windows else None


@dataclass(frozen=True)
class Record:
    member: Member
    last_month: Rate
    this_month: Rate
    is_eligible: bool
    can_miss: int
    """Of this month's remaining windows. Below zero, next month's eligibility is already lost."""
    remaining: int


def records(day: Day, member: Member | None = None) -> list[Record]:
    """Of one member, or of all who have the forward module."""
    rules, calendar = curve_rules(day), days.calendar()
    last, current = attendance(last_month(day.date)), attendance(day.date)
    first = day.date + ONE_DAY * Publication.objects.filter(day=day).exists()
    dates = takewhile(lambda d: d.month == day.date.month, (first + ONE_DAY * n for n in count()))
    remaining = sum(calendar.opening(on).next_day for on in dates)
    needed = -(-rules.participation * (current.windows + remaining) // 100)

    def record(one: Member) -> Record:
        before, so_far = last.taken_part.get(one.code, 0), current.taken_part.get(one.code, 0)
        return Record(
            member=one,
            last_month=Rate(before, last.windows),
            this_month=Rate(so_far, current.windows),
            is_eligible=rules.is_eligible(before, last.windows),
            can_miss=min(remaining, so_far + remaining - needed),
            remaining=remaining,
        )

    quoters = Member.objects.filter(is_active=True, modules__contains=[Module.FORWARD])
    return [record(one) for one in ([member] if member else quoters)]
