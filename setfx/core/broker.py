"""The broker as a plain Redis, for counters that it does no harm to lose, and for its queues."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

import redis
from django.conf import settings
from redis.backoff import NoBackoff
from redis.retry import Retry

T = TypeVar("T")
logger = logging.getLogger(__name__)

_RESPITE = 5
_away_until = 0.0


@cache
def client() -> redis.Redis:
    broker = settings.BROKER
    address = broker.url.replace("redis+socket://", "unix://", 1)
    return redis.Redis.from_url(
        address.replace("virtual_host=", "db="),
        socket_timeout=0.5,
        socket_connect_timeout=0.5,
        retry=Retry(NoBackoff(), 1),
        **broker.tls,
        **broker.keepalive,
    )


def ask(question: Callable[[Any], T]) -> T | None:
    """Put a question to the broker, and give nothing if it is away.

    After a failure it is left alone for some seconds, so that requests don't each wait for it.
    """
    global _away_until
    if time.monotonic() < _away_until:
        return None
    try:
        return question(client())
    except redis.RedisError as error:
        _away_until = time.monotonic() + _RESPITE
        logger.error("The broker is away, so the rate limits are off: %r", error)
        return None


def offer(task: Any, *arguments: object, most_waiting: int = 30) -> None:
    """Queue a task that the tick will offer again, unless its queue is long already.

    That bounds a queue whose worker is away. An expiry would too, but Celery judges that by the
    clocks of two machines.
    """
    waiting: Any = 0
    with suppress(redis.TimeoutError):  # Celery's own client is more patient
        waiting = client().llen(getattr(task, "queue", settings.CELERY_TASK_DEFAULT_QUEUE))
    if waiting < most_waiting:
        task.apply_async(arguments)
