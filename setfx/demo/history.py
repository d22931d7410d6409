"""Plays past days at speed, through the real services, engine and steps."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from functools import partial
from random import Random

from curves import parameters as curve
from matching.session.session import Session
from setfx.core import clock
from setfx.core.periods import moment
from setfx.demo import robots
from setfx.demo.travel import set_clock
from setfx.schedule import days, follow_ups, runner
from setfx.schedule.models import Day, Owed, StepRun

Scene = tuple[datetime, Callable[[], object]]


def play(on: date, *, trading: bool, until: time = time.max, extras: list[Scene]) -> None:
    set_clock(moment(on, time(7)))
    day = days.current_day(clock.now())
    scenes: list[Scene] = [(run.due_at, lambda: None) for run in day.steps.all()]
    if window := curve.window(day):
        scenes += [
            (window.start + timedelta(seconds=seconds), partial(_quote, day, last_call=last))
            for seconds, last in ((45, False), (200, True))
        ]
    if trading:
        scenes += _trading(day)
    if trading or until == time.max:
        dice = Random(f"forwards {on}")
        for hour in dice.sample(range(8, 13), 2):
            at = moment(on, time(hour, dice.randrange(30, 60)))
            scenes.append((at, partial(robots.deal_forward, day, at, dice)))
    session = Session(day)
    for at, act in sorted([*scenes, *extras], key=lambda scene: scene[0]):
        if at >= moment(on, until):
            break
        set_clock(at)
        act()
        while not session.has_ended and session.work():
            pass
        _run_steps()


def _quote(day: Day, *, last_call: bool) -> None:
    robots.quote(day, clock.now(), last_call=last_call)


def _trading(day: Day) -> list[Scene]:
    dice, hours = Random(str(day.date)), day.market_hours
    scenes: list[Scene] = []
    at = hours.start if hours else None
    while at and hours and (at := at + timedelta(seconds=dice.randrange(150, 450))) in hours:
        scenes.append((at, partial(robots.trade, day, at, dice, robots=2, orders=4)))
        if dice.random() < 0.3:
            scenes.append((at, partial(robots.serve_clients, day, at, dice)))
    return scenes


def _run_steps() -> None:
    if Owed.objects.exists():
        follow_ups.settle_all()
    while ready := runner.ready_steps(clock.now()):
        runner.run_step(ready[0].pk)
        if (run := StepRun.objects.get(pk=ready[0].pk)).status != StepRun.Status.DONE:
            raise RuntimeError(f"The demo's step {run} did not finish: {run.error}")
