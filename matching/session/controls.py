"""Tells the session of cuts, halts, changes to members, and limits used outside it.

Each is posted in the change's own transaction, under the lock that every batch takes, and a
batch runs them first. So they hold even if the engine was down when they were made.
"""

from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

from django.dispatch import receiver

from limits.models import Cut
from limits.signals import counterparty_cut
from matching.engine.journal import Line
from matching.session import inbox
from setfx.core import clock
from setfx.core.market_lock import at_the_lock
from setfx.members.models import Member, User
from setfx.members.signals import member_changed
from setfx.schedule.days import current_day
from setfx.schedule.models import Halt
from setfx.schedule.signals import halt_changed


@receiver(counterparty_cut)
def _cut(cut: Cut, actor: User, **_signal: Any) -> None:
    post({"type": "cut", "member": cut.member.code, "counterparty": cut.counterparty.code}, actor)


@receiver(member_changed)
def _member(member: Member, actor: User, **_signal: Any) -> None:
    leave([{"type": "member", "member": member.code, "modules": member.usable_modules}], actor)


@receiver(halt_changed)
def _halt(halt: Halt, actor: User, **_signal: Any) -> None:
    post({"type": "resume" if halt.resumed_at else "halt", "market": halt.market}, actor)


def post(line: Line, actor: User) -> int | None:
    """Store a control, and give its id. Hold the market's lock."""
    return next(iter(_store([line], actor)), None)


def leave(lines: Sequence[Line], actor: User) -> None:
    """Have controls stored once the market's lock is held."""
    at_the_lock(_store_each, *((line, actor) for line in lines))


def _store_each(left: list[tuple[Line, User]]) -> None:
    for actor, own in groupby(left, itemgetter(1)):
        _store([line for line, _actor in own], actor)


def _store(lines: Sequence[Line], actor: User) -> list[int]:
    """Store controls. Outside the session there is nobody to tell."""
    now = clock.now()
    day = current_day(now)
    # Before the opening, even a closed day may yet be opened by an operator.
    if now < day.opens_at or day.is_in_session(now):
        return inbox.post(day, now, actor, lines, is_control=True)
    return []
