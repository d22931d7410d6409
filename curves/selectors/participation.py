from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from itertools import count, takewhile

from django.db.models import Count, Q

from curves.models import ExcusedWindow, ImportedParticipation, Participation, Publication
from curves.parameters import curve_rules
from setfx.fx.business_days import ONE_DAY
from setfx.members.models import Member, Module
from setfx.schedule import days
from setfx.schedule.models import Day


@dataclass(frozen=True)
class Attendance:
    windows: int
    """Those that count for every member."""
    taken_part: dict[str, int]
    own_windows: dict[str, int] = field(default_factory=dict)
    """The count of each member who also took part in a window that was excused."""

    def rate_of(self, code: str) -> "Rate":
        return Rate(self.taken_part.get(code, 0), self.own_windows.get(code, self.windows))


def attendance(month_of: date) -> Attendance:
    """Count a calendar month's windows so far, and those that each member took part in."""
    in_month = {"day__date__year": month_of.year, "day__date__month": month_of.month}
    excused = Q(day__in=ExcusedWindow.objects.values("day"))
    held = Publication.objects.filter(~excused, version=1, is_imported=False, **in_month).count()
    counts = (
        Participation.objects.filter(**in_month)
        .values_list("member__code")
        .annotate(all=Count("id"), excused=Count("id", filter=excused))
    )
    earlier = imported_rates(month_of)
    usual = max((rate.windows for rate in earlier.values()), default=0)
    taken_part = Counter({code: rate.taken_part for code, rate in earlier.items()})
    extra = Counter({code: rate.windows - usual for code, rate in earlier.items()})
    for code, own, excused_ones in counts:
        taken_part[code] += own
        extra[code] += excused_ones
    windows = held + usual
    own_windows = {code: windows + more for code, more in extra.items() if more}
    return Attendance(windows, dict(taken_part), own_windows)


def imported_rates(month_of: date) -> dict[str, "Rate"]:
    """Give the month's windows that were held by an earlier system, by member."""
    rows = ImportedParticipation.objects.filter(month=month_of.replace(day=1)).order_by("id")
    found = rows.values_list("member__code", "taken_part", "windows")
    return {code: Rate(taken_part, windows) for code, taken_part, windows in found}


def last_month(on: date) -> date:
    return on.replace(day=1) - ONE_DAY


@dataclass(frozen=True)
class Rate:
    taken_part: int
    windows: int

    @property
    def percent(self) -> int | None:
        """Give the percentage, rounded down, so that it never shows the threshold as met when it
        isn't.
        """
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
    """Give the participation of one member, or of all who have the forward module."""
    rules, calendar = curve_rules(day), days.calendar()
    last, current = attendance(last_month(day.date)), attendance(day.date)
    first = day.date + ONE_DAY * Publication.objects.filter(day=day).exists()
    dates = takewhile(lambda d: d.month == day.date.month, (first + ONE_DAY * n for n in count()))
    remaining = sum(calendar.opening(on).next_day for on in dates)

    def record(one: Member) -> Record:
        before, so_far = last.rate_of(one.code), current.rate_of(one.code)
        needed = -(-rules.participation * (so_far.windows + remaining) // 100)
        return Record(
            member=one,
            last_month=before,
            this_month=so_far,
            is_eligible=rules.is_eligible(before.taken_part, before.windows),
            can_miss=min(remaining, so_far.taken_part + remaining - needed),
            remaining=remaining,
        )

    quoters = Member.objects.filter(is_active=True, modules__contains=[Module.FORWARD])
    return [record(one) for one in ([member] if member else quoters)]
