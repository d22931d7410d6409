"""What the tick does. Each app declares its own part, in a module named `steps`."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from setfx.members.models import User
    from setfx.schedule.models import Day

STEPS: dict[str, "Step"] = {}
DUTIES: list[Callable[[datetime], None]] = []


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

    def __post_init__(self) -> None:
        STEPS[self.name] = self


def every_tick(duty: Callable[[datetime], None]) -> Callable[[datetime], None]:
    """Register a quick check that runs each second, and queues any real work."""
    DUTIES.append(duty)
    return duty


def step_choices() -> list[tuple[str, object]]:
    return [(step.name, step.label) for step in STEPS.values()]
