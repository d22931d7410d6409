"""Every advisory lock in the venue, in the order in which to take them.

Slow work may hold any lock that is listed before `CREDIT`. That lock and those after it are held
only for a moment. So whoever keeps to the order never makes the market wait for slow work.
"""

import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from enum import IntEnum
from itertools import takewhile
from typing import Any, NamedTuple

from django.db import connection

from setfx.core import peaks
from setfx.core.periods import BOGOTA
from setfx.core.sql import query
from setfx.servers import FROZEN_SECONDS

_NAMESPACE = 0x5E7F
_KINDS = 256
"""A lock's id is its number, plus this many times the id of the member that it is for, if any."""


class Lock(IntEnum):
    IMPORT = 13
    """Held by the one import that is running."""
    VERIFICATION = 11
    """Held by the one verification that is running."""
    REHEARSAL = 12
    """Held by the one rehearsal of a draft that is running."""
    MAIL = 7
    """Held by whoever is sending from the outbox."""
    DETECTORS = 8
    """Held while the detectors read a day."""
    SURVEILLANCE = 9
    """Held while alerts are raised or decided."""
    SEAL = 10
    """Held while the hash chain grows."""
    ENGINE = 1
    """Held by the one engine session, for as long as its connection lives."""
    ACCOUNTS = 6
    """Held while a user changes or a member is added, so that checks across several hold."""
    INTERVENTIONS = 14
    """Held while an intervention is proposed or decided."""
    CALENDAR = 5
    """Held while a circular, the calendar or today's hours change."""
    LIMITS = 15
    """Held while limits are set, filed or withdrawn. A cut doesn't take it."""
    REPORTS = 16
    """Held while a closed day's reports are restated."""
    PUBLICATIONS = 17
    """Held while a curve is published, and while a correction is offered or decided."""
    REGISTRATIONS = 18
    """Held for one member, while it registers deals or changes its list of clients."""
    ROOM = 19
    """Held while a trade made outside the engine uses limit: a confirmation, a mend or a cross."""
    CREDIT = 2
    """The market's lock. Each engine batch holds it, as does whatever stops trading.

    Any other work holds it only to commit: see `setfx.core.market_lock`.
    """
    INBOX = 3
    """Shared while a command is stamped and stored; exclusive while a market closes."""
    CURVE = 4
    """Shared while a submission is stamped and stored; exclusive as the window's close commits."""
    NEW_DAY = 20
    """Held while a day is first stored, and as a change to what it is planned from commits."""


_ORDER = list(Lock)
_WATCHED = [lock.value for lock in _ORDER[_ORDER.index(Lock.ENGINE) :]]
"""The locks that a request or the engine may wait for."""


class OutOfOrder(RuntimeWarning):
    """A lock was waited for under one that comes after it. The tests make this an error."""


class _Held:
    """Stands for a lock among Django's commit hooks.

    Django drops a hook when its savepoint or transaction is rolled back, just as PostgreSQL
    releases the lock. So the hooks always say which locks this connection holds.
    """

    def __init__(self, lock: Lock, key: int, is_shared: bool) -> None:
        self.lock, self.key, self.is_shared = lock, key, is_shared
        self._since: float | None = time.monotonic()

    def __call__(self) -> None:
        if self._since and self.lock is Lock.CREDIT:
            peaks.note(peaks.LOCK_HELD, time.monotonic() - self._since)
        self._since = None

    __del__ = __call__  # a rollback ends the hold too


def hold(lock: Lock, *, shared: bool = False, of: int = 0) -> None:
    """Wait for a lock and keep it until the transaction ends. `of` is a member's id.

    It asks again every two seconds. So the threads of a frozen process drop out of the queue,
    where each would have taken the lock in turn, and kept it until it was found to be silent.
    """
    if not any((h.lock, h.key) == (lock, of) and (shared or not h.is_shared) for h in _held()):
        hold_and_stamp(lock, shared=shared, of=of)


def hold_and_stamp(lock: Lock, *, shared: bool = False, of: int = 0) -> datetime:
    """Do as `hold`, and give the venue's time once the lock was taken, in the same round trip."""
    if not connection.in_atomic_block:
        raise RuntimeError("A lock taken outside a transaction protects nothing.")
    _warn_if_out_of_order(lock)
    asking = "SELECT CASE WHEN wait_for_lock(%s, %s, %s) THEN venue_now() END"
    since = time.monotonic()
    while (now := query(asking, _NAMESPACE, lock.value + of * _KINDS, shared)[0][0]) is None:
        if lock is Lock.CREDIT:  # its holder may be a program that reports nothing itself
            peaks.note(peaks.LOCK_HELD, time.monotonic() - since)
        drop_frozen_holders()
    _remember(_Held(lock, of, shared))
    return now.astimezone(BOGOTA)


def _held() -> list[_Held]:
    hooks: Iterator[Any] = (entry[1] for entry in connection.run_on_commit)
    return list(takewhile(lambda hook: isinstance(hook, _Held), hooks))


def _remember(held: _Held) -> None:
    connection.on_commit(held)
    # It goes first, so that the time of other hooks doesn't count as time under the lock.
    connection.run_on_commit.insert(0, connection.run_on_commit.pop())


def _warn_if_out_of_order(lock: Lock) -> None:
    # Whoever first needs a day stores it, wherever in its work that is. The tick does at midnight.
    held = {each.lock for each in _held()} - {Lock.NEW_DAY}
    if lock not in held and (later := held.intersection(_ORDER[_ORDER.index(lock) :])):
        text = f"Lock out of order: {lock.name} under {', '.join(each.name for each in later)}"
        warnings.warn(text, OutOfOrder, stacklevel=4)


@contextmanager
def in_any_order() -> Iterator[None]:
    """Let one transaction do many things, where nothing else is using the database."""
    with warnings.catch_warnings(action="ignore", category=OutOfOrder):
        yield


def try_to_hold(lock: Lock) -> bool:
    """Take a lock, if it is free, until the transaction ends."""
    if is_taken := bool(_ask("SELECT pg_try_advisory_xact_lock(%s, %s)", lock)):
        _remember(_Held(lock, 0, is_shared=False))
    return is_taken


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
    locktype = 'advisory' AND classid = {_NAMESPACE} AND mod(objid::int, {_KINDS}) = ANY(%s::int[])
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
    query(_DROP_FROZEN, _WATCHED)


def _ask(sql: str, lock: Lock) -> object:
    return query(sql, _NAMESPACE, lock.value)[0][0]
