import logging
from datetime import timedelta

from setfx.celery import app
from setfx.core import broker, clock
from setfx.core.sql import is_outage
from setfx.schedule import days, health, presence, runner
from setfx.schedule.registry import DUTIES

logger = logging.getLogger(__name__)


@app.task
def tick() -> None:
    """Ask what is due and not yet done, and queue it. A missed tick loses nothing."""
    now = clock.now()
    days.current_day(now)
    presence.note(presence.TICK)
    for run in runner.ready_steps(now):
        broker.offer(run_step, run.pk)
    for duty in DUTIES:
        try:
            duty(now)
        except Exception as error:
            if is_outage(error):
                raise
            logger.exception("%s failed, and the tick went on", duty.__name__)
    health.pulse(health.WORKER)
    if health.is_time_for("outbound asked", timedelta(seconds=1.5)):
        broker.offer(pulse_outbound, most_waiting=3)


@app.task
def run_step(step_id: int) -> None:
    runner.run_step(step_id)


@app.task(queue="outbound")
def pulse_outbound() -> None:
    health.pulse(health.OUTBOUND)
