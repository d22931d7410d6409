"""How commands reach the session, and how their senders learn that they have run."""

import time
from collections.abc import Sequence
from datetime import datetime

from django.db import connection
from django.db.models import QuerySet

from matching.models import Command
from setfx.core import clock, locks

POSTED, ANSWERED = "setfx_posted", "setfx_answered"
PATIENCE = 3.0
"""Seconds that a request waits for the engine, before it answers that the command is stored."""


def stamp() -> datetime:
    """The time of receipt. A closing market waits for the transactions that have taken one."""
    locks.hold(locks.Lock.INBOX, shared=True)
    return clock.now()


def post(commands: Sequence[Command]) -> None:
    if commands:
        Command.objects.bulk_create(commands)
        notify(POSTED)


def wait_for(commands: QuerySet[Command]) -> bool:
    """Whether the session ran these commands within our patience."""
    waiting = commands.filter(is_waiting=True)
    deadline = time.monotonic() + PATIENCE
    listen(ANSWERED)
    try:
        while waiting.exists():
            if (left := deadline - time.monotonic()) <= 0:
                return False
            await_notice(left)
        return True
    finally:
        _run(f"UNLISTEN {ANSWERED}")


def notify(channel: str) -> None:
    """PostgreSQL delivers it when the transaction commits, and never before."""
    _run(f"NOTIFY {channel}")


def listen(channel: str) -> None:
    _run(f"LISTEN {channel}")


def await_notice(seconds: float) -> None:
    with connection.wrap_database_errors:
        for _notice in connection.connection.notifies(timeout=seconds, stop_after=1):
            pass


def _run(statement: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(statement)
