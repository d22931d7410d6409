import gc
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from importlib import import_module
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIRequest
from django.core.wsgi import get_wsgi_application
from django.urls import reverse

from setfx.core import clock
from setfx.web import bodies, errors
from setfx.web.lanes import POLL, Busy, Lanes

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "setfx.settings")

_django = get_wsgi_application()

reverse("home")  # which imports every view, so that no request waits for that
# A full collection would walk all that was just loaded, while every thread waits.
gc.freeze()
# An order gives up the interpreter at each query, and waits this long for a report to hand it back.
sys.setswitchinterval(0.0005)
import_module("setfx.schedule.presence").note_the_web_from_now_on()


_lanes = Lanes()


class _Stream:
    """A response that is read from the database as it is sent, and so keeps its turn until then."""

    def __init__(self, response: Iterable[bytes], turn: ExitStack) -> None:
        self._response, self._turn = response, turn

    def __iter__(self) -> Iterator[bytes]:
        return iter(self._response)

    def close(self) -> None:
        self._turn.close()

    __del__ = close  # a server may drop it unclosed when its client has gone


def _turn_away(busy: Busy, environ: dict[str, Any], start_response: Any) -> list[bytes]:
    if busy.kind is POLL:  # its page soon asks again
        start_response("204 No Content", [("Cache-Control", "no-store")])
        return []
    response = errors.full(WSGIRequest(environ))
    start_response("503 Service Unavailable", [*response.items(), ("Cache-Control", "no-store")])
    return [response.content]


def application(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    sent = environ["wsgi.input"]
    if environ["REQUEST_METHOD"] not in {"GET", "HEAD"}:
        bodies.read_whole(environ)
    with ExitStack() as turn:
        turn.callback(clock.arrival.set, None)
        clock.arrival.set(time.monotonic())
        try:
            turn.enter_context(_lanes.turn_for(environ))
        except Busy as busy:
            return _turn_away(busy, environ, start_response)
        response: Any = _django(environ, start_response)
        turn.callback(response.close)
        if getattr(response, "streaming", True):
            return _Stream(response, turn.pop_all())
        body = [response.content]
    if settings.BEHIND_TLS and response.status_code >= 400:
        # A refusal leaves the body unread, and a proxy still sending it would answer 502 instead.
        with suppress(OSError):
            while sent.read(2**16):  # the proxy has it all, and bounds its size
                pass
    return body
