"""OAuth 2 access tokens for the mail servers. Each is kept until shortly before it expires."""

import ssl
import time
from collections.abc import Mapping
from contextlib import suppress

import httpx

from setfx.core.words import excerpt

_TIMEOUT, _MARGIN = 8, 60
_USUAL_LIFE = 600
"""Seconds for which a token is kept if its issuer doesn't say."""
_kept: dict[str, tuple[str, float]] = {}


class NoToken(OSError):
    """The issuer answered, and gave none."""


def access_token(url: str, form: Mapping[str, str]) -> str:
    token, good_until = _kept.get(key := f"{url} {form}", ("", 0.0))
    if time.monotonic() < good_until:
        return token
    grant = "refresh_token" if "refresh_token" in form else "client_credentials"
    try:
        tls = ssl.create_default_context()
        answer = httpx.post(url, data={"grant_type": grant, **form}, verify=tls, timeout=_TIMEOUT)
    except httpx.HTTPError as error:
        raise OSError(f"The issuer of tokens could not be reached: {error}") from error
    with suppress(ValueError, KeyError, TypeError):
        token, life = str(answer.json()["access_token"]), answer.json().get("expires_in")
        _kept[key] = token, time.monotonic() + int(life or _USUAL_LIFE) - _MARGIN
        return token
    raise NoToken(f"No access token was given ({answer.status_code}): {excerpt(answer.text, 200)}")


def forget_tokens() -> None:
    """Have new ones asked for, since a server has refused one."""
    _kept.clear()
