"""How commands reach the session, and how their senders learn that they have run."""

import time
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import TypeVar

from django.db import connection

from matching.engine.journal import Line
from matching.models import Command
from setfx.core import bulk, clock, locks
from setfx.members.models import User
from setfx.schedule.models import Day

T = TypeVar("T")

POSTED, ANSWERED = "setfx_posted", "setfx_answered"
PATIENCE = 3.0
"""Seconds that a request waits for the engine, before it answers that the command is stored."""


def stamp() -> datetime:
    """The time of receipt. A closing market waits for the transactions that have taken one."""
    locks.hold(locks.Lock.INBOX, shared=True)
    return clock.now()


def post(
    day: Day, now: datetime, actor: User, lines: Sequence[Line], *, is_control: bool = False
) -> list[int]:
    """Store commands, and give their ids. A line with an `id` enters the order of that id."""
    usual = {"day_id": day.date, "received_at": now, "actor_id": actor.pk, "is_control": is_control}
    rows = [usual | {"line": line, "order_id": line.get("id")} for line in lines]
    stored = bulk.insert(Command, rows, f"RETURNING id, pg_notify('{POSTED}', '')")
    return [command_id for command_id, _notice in stored]


def wait_until(look: Callable[[], T | None]) -> T | None:
    """Look again after each batch, until there is something to see or our patience runs out."""
    deadline = time.monotonic() + PATIENCE
    listen(ANSWERED)
    try:
        while (seen := look()) is None and (left := deadline - time.monotonic()) > 0:
            await_notice(left)
        return seen
    finally:
        bulk.query(f"UNLISTEN {ANSWERED}")


def answer_to(command_id: int) -> str | None:
    """The command's refusal, which is empty if it was carried out; none, if it has yet to run."""
    answered = Command.objects.filter(pk=command_id, is_waiting=False)
    return wait_until(answered.values_list("refusal", flat=True).first)


def notify(channel: str) -> None:
    """PostgreSQL delivers it when the transaction commits, and never before."""
    bulk.query(f"NOTIFY {channel}")


def listen(channel: str) -> None:
    bulk.query(f"LISTEN {channel}")


def await_notice(seconds: float) -> None:
    with connection.wrap_database_errors:
        for _notice in connection.connection.notifies(timeout=seconds, stop_after=1):
            pass
