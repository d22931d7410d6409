"""Work that follows from a change, and is done after that has committed.

The change stores what is owed in its own transaction. So no crash loses the work, and none of it
is done under the market's lock.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date

from django.db import transaction

from setfx.core import locks
from setfx.core.connection import at_work
from setfx.members.models import User
from setfx.schedule.models import Day, Owed

FOLLOW_UPS: dict[str, "FollowUp"] = {}


@dataclass(frozen=True)
class FollowUp:
    name: str
    run: Callable[[Day, set[str], User], None]
    """Given a day, the keys that are owed for it, and who made the last change."""
    lock: locks.Lock
    """It is held while that runs."""
    is_quick: bool = False
    """Whether the request does it before it answers. Otherwise a worker does, within a tick."""

    def __post_init__(self) -> None:
        FOLLOW_UPS[self.name] = self

    def owe(self, parts: Iterable[tuple[date, str]], actor: User) -> None:
        owed = [Owed(name=self.name, day_id=on, key=key, actor=actor) for on, key in set(parts)]
        if Owed.objects.bulk_create(owed) and self.is_quick:
            # If it fails here, the change still stands, and the tick takes it up.
            transaction.on_commit(self.settle, robust=True)

    def settle(self, since: date = date.min, until: date = date.max) -> None:
        """Do what is owed for these days, or wait for whoever is doing it."""
        owed = Owed.objects.filter(name=self.name, day__gte=since, day__lte=until)
        for on in sorted(set(owed.values_list("day", flat=True))):
            with transaction.atomic():
                locks.hold(self.lock)
                if rows := list(owed.filter(day=on).order_by("id")):
                    with at_work():
                        self.run(rows[0].day, {row.key for row in rows}, rows[-1].actor)
                    owed.filter(pk__in=[row.pk for row in rows]).delete()


def settle_all() -> None:
    for follow_up in FOLLOW_UPS.values():
        follow_up.settle()
