"""The requests with a deadline that the web processes have received, and have yet to answer.

A closing step waits for those that came in time. They are listed in the broker, since one that
waits for its turn has no connection to the database. If the list is lost, a step goes ahead, and
what it missed is offered as a correction.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any
from uuid import uuid4

from setfx.core import broker, clock

PATIENCE = timedelta(seconds=10)
"""How long after it is due a step still waits."""
_KEY = "setfx:in-hand"
_FORGOTTEN_AFTER = 120
"""Seconds after which an entry is taken for that of a process that died."""


@contextmanager
def listed() -> Iterator[None]:
    """List the present request until it has been answered."""
    name = uuid4().hex
    broker.ask(lambda client: client.zadd(_KEY, {name: _now(client) - clock.waited()}))
    try:
        yield
    finally:
        broker.ask(lambda client: client.zrem(_KEY, name))


def any_from_before(due: datetime) -> bool:
    """Say whether a step should still wait for a request that was received before it was due."""
    since = clock.now() - due

    def count(client: Any) -> int:
        now = _now(client)
        client.zremrangebyscore(_KEY, 0, now - _FORGOTTEN_AFTER)
        return client.zcount(_KEY, 0, now - since.total_seconds())

    return since < PATIENCE and bool(broker.ask(count))


def _now(client: Any) -> float:
    """Read the broker's clock, which every machine shares."""
    seconds, microseconds = client.time()
    return seconds + microseconds / 1e6
