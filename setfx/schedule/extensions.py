"""Puts one of today's deadlines later. Only an approved intervention does that."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any

from django.utils.translation import gettext as _

from setfx.audit import services as audit
from setfx.circulars.registry import CHECKS, Parameter
from setfx.core import clock, locks
from setfx.core.market_lock import lock_last, relies_on
from setfx.core.periods import Hours, moment, short_time, time_of
from setfx.core.refusals import BadInput, Refusal
from setfx.members.models import User
from setfx.schedule import days
from setfx.schedule.models import Day, StepRun
from setfx.schedule.parameters import REGISTRATION_HOURS
from setfx.schedule.registry import STEPS
from setfx.schedule.signals import day_extended

DEADLINES: dict[str, "Deadline"] = {}


@dataclass(frozen=True)
class Deadline:
    """An hour of the day that can be put later. Each app declares its own, beside its steps."""

    name: str
    label: object
    parameter: Parameter[Any]
    """Its value is a time, or hours whose end is meant."""
    applies: Callable[[Day], bool]

    def __post_init__(self) -> None:
        DEADLINES[self.name] = self

    def on(self, day: Day) -> datetime:
        value = day.value(self.parameter)
        return moment(day.date, value.end if isinstance(value, Hours) else value)

    def put_later(self, day: Day, until: time) -> Day:
        """Give the day as it would then be, unsaved and unchecked."""
        value, later = day.value(self.parameter), copy(day)
        text = str(Hours(value.start, until)) if isinstance(value, Hours) else short_time(until)
        later.extensions = day.extensions | {self.parameter.name: text}
        return days.with_hours(later)


def extended(on: date, what: str, until: time) -> Day:
    """Give a day as an extension would leave it, unsaved; or refuse the extension."""
    now, deadline = clock.now(), DEADLINES[what]
    day = days.current_day(now)
    if day.date == on and not deadline.applies(day):
        raise Refusal("not_today", _("That does not run today."), field="what")
    if day.date != on or now >= deadline.on(day):
        raise _has_passed(deadline.on(Day.objects.get(date=on)))
    if moment(on, until) <= deadline.on(day):
        problem = _("It can only be put later than %(time)s.")
        raise BadInput("not_later", problem, field="until", time=time_of(deadline.on(day)))
    later = deadline.put_later(day, until)
    if deadline.parameter is not REGISTRATION_HOURS and deadline.on(later) > day.ends_at:
        problem = _("The day ends at %(time)s. Put the end of registration later first.")
        raise BadInput("after_the_day", problem, field="until", time=time_of(day.ends_at))
    for check in CHECKS:
        check(later.parameters | later.extensions)
    return later


def moved_steps(day: Day) -> list[tuple[StepRun, datetime]]:
    """Find the steps that an extended day has due at another time, each with that time."""
    runs = StepRun.objects.filter(day=day.date).order_by("due_at", "id")
    return [(run, due) for run in runs if (due := STEPS[run.name].due(day)) and due != run.due_at]


@lock_last
def extend_day(on: date, what: str, until: time, *, actor: User, reason: str) -> Day:
    """Put one of today's hours later.

    It commits under the market's lock, so the engine and the limits see the old day or the new.
    """
    locks.hold(locks.Lock.CALENDAR)
    locks.hold(locks.Lock.LIMITS)
    relies_on(_has_come, DEADLINES[what].on(Day.objects.get(date=on)))
    now, day = clock.now(), extended(on, what, until)
    pending = StepRun.objects.filter(status=StepRun.Status.PENDING)
    for run, due in moved_steps(day):
        # A step that has begun holds its row, and may be waiting for our lock.
        if not pending.filter(pk=run.pk).select_for_update(skip_locked=True):
            raise _has_passed(run.due_at)
        pending.filter(pk=run.pk).update(due_at=due)
    day.save()
    told = f"{what} {short_time(until)}"
    audit.record("day.extended", actor=actor, subject=str(day), reason=reason, value=told)
    day_extended.send(Day, day=day, extended_at=now, actor=actor, reason=reason)
    return day


def _has_come(at: datetime) -> bool:
    return clock.now() >= at


def _has_passed(at: datetime) -> Refusal:
    problem = _("That was due at %(time)s. Once it has passed, it can't be put later.")
    return Refusal("too_late", problem, field="what", time=at)
