import gc
import os
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import reverse

from setfx.core import bodies

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "setfx.settings")

_django = get_wsgi_application()

reverse("home")  # which imports every view, so that no request waits for that
# A full collection would walk all that was just loaded, while every thread waits.
gc.freeze()
import_module("setfx.schedule.presence").note_the_web_from_now_on()


def application(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    sent = environ["wsgi.input"]
    if environ["REQUEST_METHOD"] not in {"GET", "HEAD"}:
        bodies.read_whole(environ)
    response = _django(environ, start_response)
    if settings.BEHIND_TLS and response.status_code >= 400:
        # A refusal leaves the body unread, and a proxy still sending it would answer 502 instead.
        with suppress(OSError):
            while sent.read(2**16):  # the proxy has it all, and bounds its size
                pass
    return response
