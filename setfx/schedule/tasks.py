import logging
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cache

from celery.signals import task_postrun
from django.db import Error
from django.db.models.functions import Now

from setfx.celery import app
from setfx.core import clock
from setfx.core.sql import Rows, have_rows, is_outage
from setfx.schedule import days, health, presence, runner
from setfx.schedule.follow_ups import FOLLOW_UPS
from setfx.schedule.models import Heartbeat
from setfx.schedule.registry import DUTIES, PERIOD_OF, WORK_FOR, Duty

logger = logging.getLogger(__name__)


@app.task
def tick() -> None:
    """Ask what is due and not yet done, and queue it. A missed tick loses nothing."""
    now = clock.now()
    days.current_day(now)
    presence.note(presence.TICK)
    for duty in _duties_at(now):
        try:
            duty(now)
        except Exception as error:
            if is_outage(error):
                raise
            logger.exception("%s failed, and the tick went on", duty.__name__)
    health.pulse(health.WORKER)


@task_postrun.connect
def _store_peaks(**_signal: object) -> None:
    with suppress(Error):
        health.store_peaks()


def _duties_at(now: datetime) -> Iterator[Duty]:
    found = iter(have_rows((*WORK_FOR.values(), *map(_done_within, PERIOD_OF.values())), now))
    idle = {duty for duty in WORK_FOR if not next(found)}
    idle |= {duty for duty in PERIOD_OF if next(found)}
    for duty in (duty for duty in DUTIES if duty not in idle):
        if duty not in PERIOD_OF or health.is_time_for(*PERIOD_OF[duty]):
            yield duty


@cache
def _done_within(period: tuple[str, timedelta]) -> Rows:
    chore, length = period
    return lambda now: Heartbeat.objects.filter(process=chore, seen_at__gt=Now() - length)


@app.task
def run_step(step_id: int) -> None:
    runner.run_step(step_id)


@app.task
def follow_up(name: str) -> None:
    FOLLOW_UPS[name].settle()


@app.task(queue="outbound")
def pulse_outbound() -> None:
    health.pulse(health.OUTBOUND)
