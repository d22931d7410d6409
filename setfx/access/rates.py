"""Limits how often anyone may ask. The count is in the broker, so every web process shares it."""

import time
from typing import Any

from django.conf import settings
from redis import RedisError
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from setfx.audit.origin import address_of
from setfx.core import broker
from setfx.core.refusals import TooOften

_RESPITE = 5
_away_until = 0.0


def count(kind: str, who: object) -> None:
    """Trading matters more than the count, so with the broker away everything is let through."""
    global _away_until
    if (now := time.time()) < _away_until:
        return
    minute, second = divmod(int(now), 60)
    key = f"setfx:rate:{kind}:{who}:{minute}"
    try:
        if (seen := broker.client().incr(key)) == 1:
            broker.client().expire(key, 120)
    except RedisError:
        _away_until = now + _RESPITE
        return
    if seen > (most := settings.RATES[kind]):
        raise TooOften(most, 60 - second)


class Throttle(BaseThrottle):
    def allow_request(self, request: Request, view: Any) -> bool:
        if request.user.is_authenticated:
            count("user", request.user.pk)
        else:
            count("anonymous", address_of(request))
        return True
