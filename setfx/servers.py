"""How every process reaches PostgreSQL, the broker and the mail servers.

The settings read this, and so does the launcher, to refuse a bad address in one line. No message
here quotes an address, since part of it may be a password.
"""

import os
import socket
import ssl
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, parse_qsl, unquote, urlencode, urlsplit

import environ

FROZEN_SECONDS = 12
"""PostgreSQL drops a client that is silent for this long within a transaction, and so its locks."""
_LOST_MILLISECONDS = 10_000
"""A server that acknowledges nothing for this long is given up on."""
_PROBE_AFTER, _PROBE_EVERY, _PROBES = 4, 2, 3

SESSION_SETTINGS = {
    # What is read after taking a lock must include all that its last holder committed.
    "default_transaction_isolation": "read committed",
    # psycopg reads these forms, and seals hash them.
    "DateStyle": "ISO, YMD",
    "IntervalStyle": "postgres",
    "bytea_output": "hex",
    "standard_conforming_strings": "on",
    "transform_null_equals": "off",
    "array_nulls": "on",
    # Long work is never cut short. Only silence is.
    "statement_timeout": "0",
    "transaction_timeout": "0",
    "lock_timeout": "0",
    "idle_session_timeout": "0",
    "idle_in_transaction_session_timeout": f"{FROZEN_SECONDS}s",
    # So that the server, too, notices a machine that has gone.
    "tcp_keepalives_idle": str(_PROBE_AFTER),
    "tcp_keepalives_interval": str(_PROBE_EVERY),
    "tcp_keepalives_count": str(_PROBES),
}
"""What each connection sets for itself, whatever the server's, database's or role's defaults."""

_SHAPES = {
    "DATABASE_URL": "postgresql://USER:PASSWORD@HOST:PORT/NAME",
    "CELERY_BROKER_URL": "redis://:PASSWORD@HOST:PORT/NUMBER",
    "EMAIL_URL": "smtp+tls://USER:PASSWORD@HOST:PORT",
    "SETFX_MAILBOX_URL": "imaps://USER:PASSWORD@HOST:PORT/FOLDER",
    "SETFX_MAIL_OAUTH": "https://HOST/PATH?client_id=ID&client_secret=SECRET",
    "SETFX_MAILBOX_OAUTH": "https://HOST/PATH?client_id=ID&client_secret=SECRET",
}


class BadSetting(Exception):
    """A setting in the environment that can't be used. It is shown as one line."""


def database(sockets: Path) -> dict[str, Any]:
    """Give Django's settings for the server at DATABASE_URL, or else for the embedded one."""
    # An address is always given: a client library's default is someone else's server.
    given: dict[str, Any] = {"HOST": str(sockets), "PORT": 5432, "NAME": "setfx", "USER": "setfx"}
    if url := os.environ.get("DATABASE_URL"):
        parts = _split("DATABASE_URL", url, {"postgres", "postgresql"})
        if len(parts.path) < 2:
            raise _malformed("DATABASE_URL")
        given = environ.Env.db_url_config(url)
        given["HOST"] = unquote(given["HOST"])  # a socket's folder comes percent-encoded
        if len(hosts := _hosts(parts)) > 1:
            given["HOST"] = ",".join(unquote(host.hostname or "") for host in hosts)
            given["PORT"] = ",".join(str(host.port or 5432) for host in hosts)
    options: dict[str, Any] = {
        "connect_timeout": 5,
        "prepare_threshold": 5,
        "tcp_user_timeout": _LOST_MILLISECONDS,
        "keepalives": 1,
        "keepalives_idle": _PROBE_AFTER,
        "keepalives_interval": _PROBE_EVERY,
        "keepalives_count": _PROBES,
    }
    if "," in (given["HOST"] or given.get("OPTIONS", {}).get("host", "")):
        # Each dead host costs the whole time-out before the next is tried.
        options |= {"connect_timeout": 2, "target_session_attrs": "read-write"}
    return given | {
        "ENGINE": "django.db.backends.postgresql",
        "OPTIONS": options | given.get("OPTIONS", {}),
        "CONN_MAX_AGE": None,
        "CONN_HEALTH_CHECKS": True,
    }


@dataclass(frozen=True)
class Broker:
    """One reading of the broker's address, for Celery's client and for our own."""

    url: str
    tls: dict[str, Any] = field(default_factory=dict)

    @property
    def keepalive(self) -> dict[str, Any]:
        if not self.url.startswith(("redis://", "rediss://")):
            return {}
        probes = {
            socket.TCP_KEEPIDLE: _PROBE_AFTER,
            socket.TCP_KEEPINTVL: _PROBE_EVERY,
            socket.TCP_KEEPCNT: _PROBES,
            socket.TCP_USER_TIMEOUT: _LOST_MILLISECONDS,
        }
        return {"socket_keepalive": True, "socket_keepalive_options": probes}


def broker(sockets: Path) -> Broker:
    """Read the broker's address.

    With TLS, the certificate and its name are verified unless the address says otherwise.
    """
    url = os.environ.get("CELERY_BROKER_URL") or f"redis+socket://{sockets}/valkey.sock"
    parts = _split("CELERY_BROKER_URL", url, {"redis", "rediss", "redis+socket"})
    query = dict(parse_qsl(parts.query))
    asked = {name: query.pop(name) for name in list(query) if name.startswith("ssl_")}
    if parts.scheme != "rediss":
        if asked:
            raise BadSetting("CELERY_BROKER_URL has ssl_ options, so it must start with rediss://.")
        return Broker(url)
    # Celery's client and redis-py spell these differently, and default in opposite ways.
    levels = {"required": ssl.CERT_REQUIRED, "optional": ssl.CERT_OPTIONAL, "none": ssl.CERT_NONE}
    level = levels.get(asked.get("ssl_cert_reqs", "required").lower().removeprefix("cert_"))
    if level is None:
        raise BadSetting("In CELERY_BROKER_URL, ssl_cert_reqs must be required or none.")
    for name in asked.keys() & {"ssl_ca_certs", "ssl_certfile", "ssl_keyfile"}:
        _require_file(f"{name} in CELERY_BROKER_URL", asked[name])
    checks_name = asked.get("ssl_check_hostname", "").lower() != "false" and level != ssl.CERT_NONE
    tls = asked | {"ssl_cert_reqs": level, "ssl_check_hostname": checks_name}
    return Broker(parts._replace(query=urlencode(query)).geturl(), tls)


def mail() -> dict[str, Any]:
    """Give Django's settings for the server at EMAIL_URL, if there is one."""
    if not (url := os.environ.get("EMAIL_URL")):
        return {}
    parts = _split("EMAIL_URL", url, set(environ.Env.EMAIL_SCHEMES))
    given = environ.Env.email_url_config(url)
    if not parts.scheme.startswith("smtp"):
        return given
    if not parts.hostname:
        raise _malformed("EMAIL_URL")
    if not f"{given['EMAIL_HOST_USER']}{given['EMAIL_HOST_PASSWORD']}".isascii():
        raise BadSetting("The user and password in EMAIL_URL can't have accents or ñ: only ASCII.")
    if parts.scheme == "smtps":  # which the library takes for STARTTLS
        given |= {"EMAIL_USE_TLS": False, "EMAIL_USE_SSL": True}
    usual_port = 465 if given.get("EMAIL_USE_SSL") else 587 if given.get("EMAIL_USE_TLS") else 25
    token_url, token_form = _token_request("SETFX_MAIL_OAUTH")
    if token_url and not (parts.username and usual_port != 25):
        raise BadSetting("With SETFX_MAIL_OAUTH, EMAIL_URL must have a user, and use TLS.")
    return given | {
        "EMAIL_OAUTH": (token_url, token_form) if token_url else None,
        "EMAIL_BACKEND": "setfx.notices.smtp.Backend",
        "EMAIL_PORT": parts.port or usual_port,
    }


@dataclass(frozen=True)
class MailboxAccount:
    """Where members' quotes arrive. It is only ever reached over verified TLS."""

    host: str
    port: int
    starts_tls: bool
    folder: str
    user: str
    password: str = field(repr=False)
    token_url: str = ""
    """With OAuth 2, where `token_form` is posted for an access token."""
    token_form: dict[str, str] = field(default_factory=dict, repr=False)


def mailbox() -> MailboxAccount | None:
    if not (url := os.environ.get("SETFX_MAILBOX_URL")):
        return None
    parts = _split("SETFX_MAILBOX_URL", url, {"imaps", "imap+tls"})
    token_url, token_form = _token_request("SETFX_MAILBOX_OAUTH")
    if not (parts.hostname and parts.username and (parts.password or token_url)):
        raise _malformed("SETFX_MAILBOX_URL")
    starts_tls = parts.scheme == "imap+tls"
    return MailboxAccount(
        host=parts.hostname,
        port=parts.port or (143 if starts_tls else 993),
        starts_tls=starts_tls,
        folder=unquote(parts.path[1:]) or "INBOX",
        user=unquote(parts.username),
        password=unquote(parts.password or ""),
        token_url=token_url,
        token_form=token_form,
    )


def _token_request(name: str) -> tuple[str, dict[str, str]]:
    """Read a setting that has an issuer's address, with the form to post as its query."""
    given = os.environ.get(name, "")
    parts = _split(name, given, {"https"}) if given else urlsplit("")
    return parts._replace(query="").geturl(), dict(parse_qsl(parts.query))


def check(sockets: Path) -> None:
    """Refuse now whatever a process would fail on later."""
    database(sockets)
    broker(sockets)
    mail()
    mailbox()
    if authorities := os.environ.get("SSL_CERT_FILE"):
        _require_file("SSL_CERT_FILE", authorities)


def _split(name: str, url: str, schemes: set[str]) -> SplitResult:
    with suppress(ValueError):
        parts = urlsplit(url)
        # A bare / # or ? ends the password early, and the rest would pass for a host and a path.
        options = parts.query.partition("=")[0] if parts.path else parts.query
        after_the_host = parts.path + parts.fragment + options
        is_whole = "@" not in after_the_host or not parts.netloc
        if parts.scheme in schemes and is_whole and 0 not in [h.port for h in _hosts(parts)]:
            return parts
    raise _malformed(name)


def _hosts(parts: SplitResult) -> list[SplitResult]:
    return [urlsplit(f"//{host}") for host in parts.netloc.rpartition("@")[2].split(",")]


def _malformed(name: str) -> BadSetting:
    return BadSetting(
        f"{name} must look like {_SHAPES[name]}. "
        "In a password, write / as %2F, # as %23, ? as %3F, @ as %40 and % as %25."
    )


def _require_file(what: str, path: str) -> None:
    if not os.access(path, os.R_OK):
        raise BadSetting(f"{what} names {path}, which can't be read.")
