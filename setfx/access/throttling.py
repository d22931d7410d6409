"""Limits how often anyone may ask. The count is in the broker, so every web process shares it."""

import logging
import time
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.db import Error
from redis import RedisError
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from setfx.audit.origin import address_of
from setfx.core import broker
from setfx.core.refusals import TooOften
from setfx.schedule import health

logger = logging.getLogger(__name__)

_RESPITE = 5
_away_until = 0.0


def count(kind: str, who: object) -> None:
    """Count a request. Trading matters more, so with the broker away everything is let through."""
    global _away_until
    if time.monotonic() < _away_until:
        return
    try:
        seconds_left = _count(f"setfx:rate:{kind}:{who}", settings.RATES[kind])
    except RedisError as error:
        _away_until = time.monotonic() + _RESPITE
        logger.error("Requests can't be counted, so the rate limits are off: %r", error)
        with suppress(Error):
            health.pulse(health.COUNTER_FAILED)
        return
    if seconds_left:
        raise TooOften(settings.RATES[kind], seconds_left)


def _count(key: str, most: int) -> int:
    """Give the seconds left of the key's minute, if it is over its limit. The broker times that."""
    counter: Any = broker.client()
    seen = counter.incr(key)
    left = counter.ttl(key) if seen > most else 0
    if seen == 1 or left < 0:  # the first request's process may have died just here
        counter.expire(key, left := 60)
    return max(1, left) if seen > most else 0


class Throttle(BaseThrottle):
    def allow_request(self, request: Request, view: Any) -> bool:
        if request.user.is_authenticated:
            count("user", request.user.pk)
        else:
            count("anonymous", address_of(request))
        return True
