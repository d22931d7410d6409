"""Every advisory lock in the venue. Take them in the order in which they are listed."""

from enum import IntEnum

from django.db import connection

from setfx.core.sql import query

_NAMESPACE = 0x5E7F


class Lock(IntEnum):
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


def hold(lock: Lock, *, shared: bool = False) -> None:
    """Wait for a lock and keep it until the transaction ends."""
    if not connection.in_atomic_block:
        raise RuntimeError("A lock taken outside a transaction protects nothing.")
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    _ask(f"SELECT {function}(%s, %s)", lock)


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


def _ask(sql: str, lock: Lock) -> object:
    return query(sql, _NAMESPACE, lock.value)[0][0]
