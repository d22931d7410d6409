import gc
import os
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import reverse

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "setfx.settings")

_django = get_wsgi_application()

reverse("home")  # which imports every view, so that no request waits for that
# A full collection would walk all that was just loaded, while every thread waits.
gc.freeze()
import_module("setfx.schedule.presence").note_the_web_from_now_on()


def _behind_a_proxy(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    """A refusal leaves the body unread, and a proxy still sending it would answer 502 instead."""
    response = _django(environ, start_response)
    if response.status_code >= 400:
        with suppress(OSError):
            while environ["wsgi.input"].read(2**16):  # the proxy has it all, and bounds its size
                pass
    return response


application = _behind_a_proxy if settings.BEHIND_TLS else _django
