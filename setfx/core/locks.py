"""Every advisory lock in the venue. Take them in the order in which they are listed."""

from datetime import datetime
from enum import IntEnum
from typing import NamedTuple

from django.db import connection

from setfx.core.periods import BOGOTA
from setfx.core.sql import query
from setfx.servers import FROZEN_SECONDS

_NAMESPACE = 0x5E7F


class Lock(IntEnum):
    IMPORT = 13
    """Held by the one import that is running."""
    ENGINE = 1
    """Held by the one engine session, for as long as its connection lives."""
    CREDIT = 2
    """Held by each engine batch, and by whatever changes who may trade with whom."""
    INBOX = 3
    """Shared while a command is stamped and stored; exclusive while a market closes."""
    CURVE = 4
    """Shared while a submission is stamped and stored; exclusive while the window closes."""
    CALENDAR = 5
    """Held while a day is planned, or what it is planned from changes."""
    ACCOUNTS = 6
    """Held while a user or a client changes, so that checks across several of them hold."""
    MAIL = 7
    """Held by whoever is sending from the outbox."""
    DETECTORS = 8
    """Held while the detectors read a day."""
    SURVEILLANCE = 9
    """Held while alerts are raised or decided."""
    SEAL = 10
    """Held while the hash chain grows."""
    VERIFICATION = 11
    """Held by the one verification that is running."""
    REHEARSAL = 12
    """Held by the one rehearsal of a draft that is running."""


def hold(lock: Lock, *, shared: bool = False) -> None:
    """Wait for a lock and keep it until the transaction ends.

    It asks again every two seconds. So the threads of a frozen process drop out of the queue,
    where each would have taken the lock in turn, and kept it until it was found to be silent.
    """
    hold_and_stamp(lock, shared=shared)


def hold_and_stamp(lock: Lock, *, shared: bool = False) -> datetime:
    """Do as `hold`, and give the venue's time once the lock was taken, in the same round trip."""
    if not connection.in_atomic_block:
        raise RuntimeError("A lock taken outside a transaction protects nothing.")
    asking = "SELECT CASE WHEN wait_for_lock(%s, %s, %s) THEN venue_now() END"
    while (now := query(asking, _NAMESPACE, lock.value, shared)[0][0]) is None:
        drop_frozen_holders()
    return now.astimezone(BOGOTA)


def try_to_hold(lock: Lock) -> bool:
    """Take a lock, if it is free, until the transaction ends."""
    return bool(_ask("SELECT pg_try_advisory_xact_lock(%s, %s)", lock))


def claim(lock: Lock) -> bool:
    """Take a lock, if it is free, until this connection closes."""
    return bool(_ask("SELECT pg_try_advisory_lock(%s, %s)", lock))


def release(lock: Lock) -> None:
    _ask("SELECT pg_advisory_unlock(%s, %s)", lock)


def is_held(lock: Lock) -> bool:
    held = """
        SELECT EXISTS (
            SELECT FROM pg_locks JOIN pg_database ON pg_database.oid = database
            WHERE locktype = 'advisory' AND granted AND datname = current_database()
                AND classid::int = %s AND objid::int = %s)
    """
    return bool(_ask(held, lock))


class Blocker(NamedTuple):
    """A session that has kept trading waiting."""

    process: str
    """One of the venue's, with its id and machine; or what another program calls itself."""
    seconds: int | None


_OURS = f"""
    locktype = 'advisory' AND classid = {_NAMESPACE} AND objid::int = ANY(%s::int[])
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
"""
# From whoever holds or wants a lock, through those that they wait for, to one that waits for none.
_BLOCKER = f"""
    WITH RECURSIVE involved AS (
        SELECT pid FROM pg_locks WHERE {_OURS}
        UNION SELECT unnest(pg_blocking_pids(pid)) FROM involved
    )
    SELECT application_name, extract(epoch FROM statement_timestamp() - xact_start)::int AS seconds
    FROM involved JOIN pg_stat_activity USING (pid)
    WHERE pg_blocking_pids(pid) = '{{}}'
        AND (xact_start < statement_timestamp() - interval '3s' OR state IS NULL)
    ORDER BY seconds DESC LIMIT 1
"""
_DROP_FROZEN = f"""
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE pid IN (SELECT pid FROM pg_locks WHERE granted AND {_OURS}) AND usename = session_user
        AND state = 'active' AND wait_event_type = 'Client'
        AND query_start < statement_timestamp() - interval '{FROZEN_SECONDS}s'
"""


def blocker() -> Blocker | None:
    """Find what has stood in the way of orders for some seconds, if anything has."""
    return next(map(Blocker._make, query(_BLOCKER, [Lock.CREDIT.value, Lock.INBOX.value])), None)


def drop_frozen_holders() -> None:
    """Disconnect a holder that froze in the middle of an answer, which no time-out would notice."""
    query("SELECT pg_stat_clear_snapshot()")  # a transaction keeps its first view of the sessions
    query(_DROP_FROZEN, [lock.value for lock in Lock if lock <= Lock.ACCOUNTS])


def _ask(sql: str, lock: Lock) -> object:
    return query(sql, _NAMESPACE, lock.value)[0][0]
