"""Plans each day from the calendar and the parameters, and stores the plan when it comes."""

from datetime import date, datetime

from django.db import transaction

from setfx.circulars.law import values_on
from setfx.core import locks, sql
from setfx.core.models import Venue
from setfx.core.periods import date_of
from setfx.fx.business_days import Calendar, Opening
from setfx.schedule.models import CalendarOverride, Day, Market, StepRun
from setfx.schedule.parameters import REGISTRATION_HOURS
from setfx.schedule.registry import STEPS


def calendar() -> Calendar:
    overrides = CalendarOverride.objects.all()
    return Calendar({row.date: Opening(row.spot, row.next_day) for row in overrides})


def current_day(now: datetime) -> Day:
    """Give today's `Day`. Whoever needs it first stores it, so no rule waits for a task."""
    for day in sql.fetch([Day], "schedule_day WHERE date = %s", date_of(now)):
        return day
    with transaction.atomic():
        locks.hold(locks.Lock.NEW_DAY)
        return Day.objects.filter(date=date_of(now)).first() or store(plan(date_of(now)))


def plan(on: date) -> Day:
    """Give a day as the calendar and parameters now have it, unsaved."""
    opening = calendar().opening(on)
    day = Day(date=on, spot=opening.spot, next_day=opening.next_day, parameters=values_on(on))
    day.extensions = Day.objects.filter(date=on).values_list("extensions", flat=True).first() or {}
    return with_hours(day)


def next_business_day(after: date) -> Day:
    """Plan the first day after a date on which anything runs."""
    return plan(calendar().business_day_after(after))


def with_hours(day: Day) -> Day:
    """Work out when a day's session and its market hours start and end."""
    trading = [span for market in Market if (span := day.hours(market))]
    day.market_opens_at = min((span.start for span in trading), default=None)
    day.market_closes_at = max((span.end for span in trading), default=None)
    session = [day.value(REGISTRATION_HOURS).on(day.date), *trading]
    day.opens_at = min(span.start for span in session)
    day.ends_at = max(span.end for span in session)
    return day


def store(day: Day) -> Day:
    day.save()
    day.steps.all().delete()
    if day.is_business_day:
        founded = Venue.objects.values_list("founded_at", flat=True).first() or day.opens_at
        due = {name: at for name, step in STEPS.items() if (at := step.due(day)) and at >= founded}
        # At one instant, a step is listed after those that it waits for.
        names = sorted(due, key=lambda name: (due[name], len(STEPS[name].after)))
        StepRun.objects.bulk_create(StepRun(day=day, name=n, due_at=due[n]) for n in names)
    return day
