"""How the venue reaches an address that an operator has set."""

import ssl
from functools import cache
from typing import Any
from urllib.parse import urlsplit

import httpx

from setfx.core.refusals import BadInput
from setfx.core.words import noop as _

_LOOPBACK = {"127.0.0.1", "localhost", "::1"}


def require_private(url: str) -> None:
    parts = urlsplit(url)
    if not (parts.scheme == "https" or (parts.scheme == "http" and parts.hostname in _LOOPBACK)):
        problem = _("The address must use https, unless it is on this machine.")
        raise BadInput("bad_url", problem, field="url")


def way_to(url: str) -> dict[str, Any]:
    """Give httpx's options. Plain HTTP is only ever on loopback, where no proxy belongs."""
    return {"verify": _authorities(), "trust_env": url.startswith("https:")}


@cache
def _authorities() -> ssl.SSLContext:
    """Trust the public authorities, and those of the machine or of SSL_CERT_FILE."""
    context = httpx.create_ssl_context(trust_env=False)
    context.load_default_certs()
    return context
