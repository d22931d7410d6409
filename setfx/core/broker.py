"""The broker as a plain Redis, for counters that it does no harm to lose, and for its queues."""

from contextlib import suppress
from functools import cache
from typing import Any

import redis
from django.conf import settings
from redis.backoff import NoBackoff
from redis.retry import Retry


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
