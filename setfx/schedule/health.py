"""Whether each of the venue's processes is alive."""

from contextlib import suppress
from datetime import timedelta
from typing import Literal

from django.db import Error
from django.db.models.functions import Now
from redis import TimeoutError as RedisTimeout

from setfx.celery import app
from setfx.core import clock, locks, peaks
from setfx.core.broker import client
from setfx.core.sql import query
from setfx.schedule import days
from setfx.schedule.models import Heartbeat, Peak

SCHEDULER, WORKER, ENGINE, OUTBOUND = "scheduler", "worker", "engine", "outbound"
COUNTER_FAILED = "counter failed"
WEB = "web"
SILENCE = timedelta(seconds=8)
PEAK_MINUTES = 5
_STORE_PEAK = f"""
    INSERT INTO schedule_peak AS last (slot, name, minute, seconds)
    SELECT name || mod(extract(minute FROM now())::int, {PEAK_MINUTES}), name,
        date_trunc('minute', now()), %s
    FROM CAST(%s AS text) AS name
    ON CONFLICT (slot) DO UPDATE SET minute = excluded.minute, seconds = excluded.seconds
    WHERE (last.minute, last.seconds) < (excluded.minute, excluded.seconds)
"""

State = Literal["ok", "down", "idle", "unknown", "blocked", "slow", "busy"]
WELL = {"ok", "idle", "busy"}


def pulse(process: str) -> None:
    query(
        "INSERT INTO schedule_heartbeat (process, seen_at) VALUES (%s, now()) "
        "ON CONFLICT (process) DO UPDATE SET seen_at = now()",
        process,
    )


def is_time_for(chore: str, every: timedelta) -> bool:
    """Say yes to one caller in each period, however many ticks ask."""
    return bool(
        query(
            "INSERT INTO schedule_heartbeat AS last (process, seen_at) VALUES (%s, now()) "
            "ON CONFLICT (process) DO UPDATE SET seen_at = now() "
            "WHERE last.seen_at <= now() - %s::interval RETURNING 1",
            chore,
            every,
        )
    )


def store_peaks() -> None:
    """Store the longest hold and wait that this process has seen since it last did so."""
    for name, seconds in peaks.take().items():
        if name in {peaks.TOO_SLOW, peaks.TOO_BUSY}:
            pulse(name)
        else:
            query(_STORE_PEAK, seconds, name)


def longest(name: str) -> float:
    """Give the longest that any process has stored in the last few minutes, in seconds."""
    lately = Peak.objects.filter(name=name, minute__gt=Now() - timedelta(minutes=PEAK_MINUTES))
    return max(lately.values_list("seconds", flat=True), default=0)


def forget_pulses() -> None:
    """Forget every pulse, so that processes from before a restart don't pass for alive."""
    Heartbeat.objects.all().delete()


def check() -> dict[str, State]:
    broker: State = "ok" if broker_error() is None else "down"
    try:
        recent = Heartbeat.objects.filter(seen_at__gt=Now() - SILENCE)
        alive = set(recent.values_list("process", flat=True))
        now = clock.now()
        in_session = days.current_day(now).is_in_session(now)
        engine_runs = ENGINE in alive and locks.is_held(locks.Lock.ENGINE)
        blocker = locks.blocker()
    except Error:
        unknown: dict[str, State] = dict.fromkeys([SCHEDULER, WORKER, OUTBOUND, ENGINE], "unknown")
        return {"database": "down", "broker": broker, **unknown}
    # A worker shows life by running ticks, so its silence says nothing while none reach it.
    silent: State = "down" if SCHEDULER in alive and broker == "ok" else "unknown"
    engine: State = "ok" if engine_runs else "down" if in_session else "idle"
    if blocker and not blocker.process.startswith(f"setfx {ENGINE} "):
        engine = "blocked"
    return {
        "database": "ok",
        "broker": broker,
        SCHEDULER: "ok" if SCHEDULER in alive else "down",
        WORKER: "ok" if WORKER in alive else silent,
        OUTBOUND: "ok" if OUTBOUND in alive else silent if WORKER in alive else "unknown",
        ENGINE: engine,
        WEB: "slow" if peaks.TOO_SLOW in alive else "busy" if peaks.TOO_BUSY in alive else "ok",
    }


def counter_fails() -> bool:
    """Say whether any web process has lately been unable to count requests."""
    lately = Now() - timedelta(minutes=1)
    return Heartbeat.objects.filter(process=COUNTER_FAILED, seen_at__gt=lately).exists()


def is_well(states: dict[str, State]) -> bool:
    return set(states.values()) <= WELL


def broker_error() -> Exception | None:
    try:
        with app.connection_for_write(connect_timeout=2) as queues:
            queues.ensure_connection(max_retries=0)
        with suppress(RedisTimeout):  # it waits only briefly, and the broker has just answered
            client().ping()
    except Exception as error:  # each transport raises its own kinds
        return error
    return None
