"""What the tick does. Each app declares its own part, in a module named `steps`."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from setfx.core.sql import Rows

if TYPE_CHECKING:
    from setfx.members.models import User
    from setfx.schedule.models import Day

LATE_AFTER = timedelta(seconds=10)
STEPS: dict[str, "Step"] = {}
Duty = Callable[[datetime], None]
DUTIES: list[Duty] = []
WORK_FOR: dict[Duty, Rows] = {}
PERIOD_OF: dict[Duty, tuple[str, timedelta]] = {}


class NotYet(Exception):
    """The step is waiting for something else. The next tick tries it again."""


@dataclass(frozen=True)
class Step:
    """Work done once a day. `run` shares a transaction with the record that it was done."""

    name: str
    label: object
    due: Callable[["Day"], datetime | None]
    """When it is due that day, if at all."""
    run: Callable[["Day", "User"], None]
    after: tuple[str, ...] = ()
    """Steps of the same day that must be done first."""
    patience: timedelta | None = None
    """How long after it is due it goes ahead without them. By default it waits for good."""
    is_repeatable: bool = False
    """Whether running it again does just what it had set aside."""
    closes_the_books: bool = False
    """Whether it stores the day's business as final, so that no trade may be added after it."""
    awaits_requests: bool = False
    """Whether it waits a little for the requests that were received before it was due."""
    allowance: timedelta = LATE_AFTER
    """How long after it is due it may finish, and not be late."""

    def __post_init__(self) -> None:
        STEPS[self.name] = self


def every_tick(duty: Duty) -> Duty:
    """Register a quick check that runs each second, and queues any real work."""
    DUTIES.append(duty)
    return duty


def whenever(work: Rows) -> Callable[[Duty], Duty]:
    """Register a duty for just the ticks at which a query has rows.

    The tick asks all these queries in one statement, so a quiet second costs little.
    """

    def register(duty: Duty) -> Duty:
        WORK_FOR[duty] = work
        return duty if duty in DUTIES else every_tick(duty)

    return register


def every(period: timedelta, chore: str) -> Callable[[Duty], Duty]:
    """Register a duty for one tick in each period of real time, however many workers tick."""

    def register(duty: Duty) -> Duty:
        PERIOD_OF[duty] = chore, period
        return duty if duty in DUTIES else every_tick(duty)

    return register


def step_choices() -> list[tuple[str, object]]:
    return [(step.name, step.label) for step in STEPS.values()]
