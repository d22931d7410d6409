"""Chooses the days for the evening's verification: the new ones, and some older ones in turn."""

from datetime import date
from typing import NamedTuple

from django.db.models import Max

from reports.integrity.models import Verification
from setfx.audit.checks import Stretch
from setfx.audit.models import Seal
from setfx.core.periods import date_of
from setfx.fx.business_days import ONE_DAY
from setfx.schedule.models import Day

OLDER_DAYS = 20
"""Sealed days for each evening. So five years, or 1,250 of them, come round in three months."""


class Period(NamedTuple):
    """Some days in a row, with both ends included."""

    first: date = date.min
    last: date = date.max

    def days(self) -> list[date]:
        return list(
            Day.objects.filter(date__range=self).order_by("date").values_list("date", flat=True)
        )

    def seals(self) -> Stretch:
        """Give the seals from the close of the day before its first, to that of its last."""

        def latest(**closing: date) -> int:
            return Seal.objects.filter(**closing).aggregate(n=Max("number"))["n"] or 0

        last = None if self.last == date.max else latest(closes__lte=self.last)
        return Stretch(latest(closes__lt=self.first), last)


def periods_for(run: Verification) -> list[Period]:
    """Give all of time or, for a run that rotates, its older days and then its new ones."""
    finished = Verification.objects.exclude(finished_at=None)
    previous = finished.first()
    # After a fault, everything is checked until none is found. Or its warning would go by itself.
    if not run.may_rotate or previous is None or previous.faults:
        return [Period()]
    new_from = date_of(previous.asked_at)
    sealed = Seal.objects.filter(closes__lt=new_from).order_by("closes")
    older: list[date] = list(sealed.values_list("closes", flat=True))  # type: ignore[arg-type]
    if len(older) <= OLDER_DAYS:
        return [Period()]
    reached = finished.exclude(older_to=None).values_list("older_to", flat=True).first()
    left = [n for n, day in enumerate(older) if reached and day > reached]
    start = left[0] if left[1:] else 0  # one day joins them each evening, and was checked as new
    turn = older[start : start + OLDER_DAYS]
    # It starts just after a sealed day, so as to take in the closed days between the two.
    first = older[start - 1] + ONE_DAY if start else date.min
    return [Period(first, turn[-1]), Period(older[-1] + ONE_DAY)]
