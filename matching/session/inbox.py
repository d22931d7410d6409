"""How commands reach the session, and how their senders learn that they have run."""

import json
import time
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from typing import TypeVar

from django.db import connection

from matching.engine.journal import Line
from matching.models import Command, Order
from setfx.core import clock, locks, sql
from setfx.members.models import User
from setfx.schedule.models import Day
from setfx.web import lanes

T = TypeVar("T")

POSTED = "setfx_posted"
PATIENCE = 3.0
"""Seconds that a request waits for the engine, before it answers that the command is stored."""
_LONGEST_PAUSE = 0.1
_POST_ORDERS = f"""
    WITH stored AS (
        {{insertion}} ON CONFLICT (member_id, client_id) DO NOTHING
        RETURNING id, client_id, day_id, received_at, user_id, credential_id
    ), posted AS (
        INSERT INTO matching_command (
            order_id, day_id, received_at, actor_id, credential_id, line, stored_at)
        SELECT id, day_id, received_at, user_id, credential_id,
            (%s::jsonb -> client_id) || jsonb_build_object('id', id::text),
            statement_timestamp() - %s::interval
        FROM stored ORDER BY id RETURNING pg_notify('{POSTED}', '')
    )
    SELECT client_id, id FROM stored
"""

_waiters: set[object] = set()


def stamp() -> datetime:
    """Give the time of receipt. A closing market waits for the transactions that have taken one."""
    return locks.hold_and_stamp(locks.Lock.INBOX, shared=True)


def post(
    day: Day, now: datetime, actor: User, lines: Sequence[Line], *, is_control: bool = False
) -> list[int]:
    """Store commands, and give their ids. A line with an `id` enters the order of that id."""
    usual = {"day_id": day.date, "received_at": now, "actor_id": actor.pk, "is_control": is_control}
    usual["credential_id"] = actor.named_credential and actor.named_credential.pk
    usual["stored_at"] = datetime.fromtimestamp(clock.real_seconds() - clock.waited(), UTC)
    rows = [usual | {"line": line, "order_id": line.get("id")} for line in lines]
    stored = sql.insert(Command, rows, f"RETURNING id, pg_notify('{POSTED}', '')")
    return [command_id for command_id, _notice in stored]


def post_orders(rows: Sequence[sql.Row], lines: Mapping[str, Line]) -> dict[str, int]:
    """Store orders with their commands, in one round trip, and give the ids of those that are new.

    The lines and the ids are by `client_id`. Each line is given its order's id here.
    """
    if not rows:
        return {}
    insertion, values = sql.insertion(Order, rows)
    statement, waited = _POST_ORDERS.format(insertion=insertion), timedelta(seconds=clock.waited())
    return dict(sql.query(statement, values, json.dumps(lines), waited))


def wait_until(look: Callable[[], T | None]) -> T | None:
    """Look at growing intervals, until there is something to see or our patience runs out.

    Under load this costs less than a notice from the engine, which would wake every waiter.
    """
    _waiters.add(waiter := object())
    try:
        # The more there are waiting, the busier the engine, and the less use an early look is.
        deadline, pause = time.monotonic() + PATIENCE, min(0.005 * len(_waiters), 0.04)
        while time.monotonic() < deadline:
            # A slow engine must not fill a lane with requests that only wait for it.
            (lanes.stand_aside if pause == _LONGEST_PAUSE else time.sleep)(pause)
            if (seen := look()) is not None:
                return seen
            pause = min(pause * 1.5, _LONGEST_PAUSE)
        return None
    finally:
        _waiters.remove(waiter)


def answer_to(command_id: int) -> str | None:
    """Give the command's refusal, empty if it was carried out; or none, if it has yet to run."""
    answered = Command.objects.filter(pk=command_id, is_waiting=False)
    return wait_until(answered.values_list("refusal", flat=True).first)


def wake() -> None:
    """Have the session look at once, though nothing was posted."""
    sql.query(f"NOTIFY {POSTED}")


def listen() -> None:
    sql.query(f"LISTEN {POSTED}")


def await_notice(seconds: float) -> None:
    with connection.wrap_database_errors:
        for _notice in connection.connection.notifies(timeout=seconds, stop_after=1):
            pass
