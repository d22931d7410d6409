from setfx.celery import app
from setfx.core import clock
from setfx.schedule import days, health, runner
from setfx.schedule.registry import DUTIES


@app.task
def tick() -> None:
    """Ask what is due and not yet done, and queue it. A missed tick loses nothing."""
    now = clock.now()
    days.current_day(now)
    for run in runner.ready_steps(now):
        run_step.apply_async((run.pk,), expires=30)
    for duty in DUTIES:
        duty(now)
    health.pulse(health.WORKER)


@app.task
def run_step(step_id: int) -> None:
    runner.run_step(step_id)
