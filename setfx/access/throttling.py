"""Limits how often anyone may ask. The count is in the broker, so every web process shares it."""

from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import Error
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from setfx.audit.origin import address_of
from setfx.core import broker
from setfx.core.refusals import TooOften
from setfx.schedule import health


def count(kind: str, who: object) -> None:
    """Count a request. Trading matters more, so with the broker away everything is let through."""
    key, most = f"setfx:rate:{kind}:{who}", settings.RATES[kind]
    if (seconds_left := broker.ask(lambda counter: _count(counter, key, most))) is None:
        with suppress(Error):
            health.is_time_for(health.COUNTER_FAILED, timedelta(seconds=5))  # which notes it
    elif seconds_left:
        raise TooOften(most, seconds_left)


def _count(counter: Any, key: str, most: int) -> int:
    """Give the seconds left of the key's minute, if it is over its limit. The broker times that."""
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
