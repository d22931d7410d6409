"""Django's SMTP backend, taught OAuth 2, to stay logged in, and not to send a message twice."""

import smtplib
import time
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.mail import get_connection
from django.core.mail.backends import smtp
from django.core.mail.backends.base import BaseEmailBackend

from setfx.notices import oauth

_OK, _GO_AHEAD = 250, 354
_LOGIN_CODES = {454, 530, 534, 535}
_LONGEST_IDLE = 240
"""Seconds after which a connection is taken for dead. A firewall may drop it without a word."""


class Unconfirmed(OSError):
    """The server got the whole message and never answered. It may well deliver it."""


class _Patient(smtplib.SMTP):
    _has_sent_a_message = False

    def getreply(self) -> tuple[int, bytes]:
        is_the_verdict = self._has_sent_a_message
        if self.sock:
            patience = settings.EMAIL_ACCEPTANCE_TIMEOUT if is_the_verdict else self.timeout
            self.sock.settimeout(patience)
        self._has_sent_a_message = False
        try:
            code, text = super().getreply()
        except smtplib.SMTPServerDisconnected as error:
            if is_the_verdict:
                raise Unconfirmed(f"Sent, and never confirmed: {error}") from None
            raise
        self._has_sent_a_message = code == _GO_AHEAD
        return code, text

    def login(self, user: str, password: str, **options: Any) -> tuple[int, bytes]:
        if not settings.EMAIL_OAUTH:
            return super().login(user, password, **options)

        def answer(challenge: bytes | None = None) -> str:
            # A challenge only describes a refusal, and takes an empty line.
            return f"user={user}\1auth=Bearer {password}\1\1" if challenge is None else ""

        self.ehlo_or_helo_if_needed()
        return self.auth("XOAUTH2", answer)


class _PatientOverTls(_Patient, smtplib.SMTP_SSL):
    pass


class Backend(smtp.EmailBackend):
    used_at = 0.0

    @property
    def connection_class(self) -> Any:
        return _PatientOverTls if self.use_ssl else _Patient

    def open(self) -> bool | None:
        if settings.EMAIL_OAUTH and not self.connection:
            self.password = oauth.access_token(*settings.EMAIL_OAUTH)
        return super().open()

    def close(self) -> None:
        with suppress(OSError):  # a rude goodbye doesn't undo a message that was accepted
            super().close()

    def is_usable(self) -> bool:
        if not self.connection or time.monotonic() - self.used_at > _LONGEST_IDLE:
            return False
        with suppress(OSError):
            return self.connection.noop()[0] == _OK
        return False


_kept: Backend | None = None


def kept_connection() -> BaseEmailBackend:
    """Give this process's open connection, since providers limit how often one may log in.

    The outbox's lock lets only one sender use it at a time.
    """
    global _kept
    if _kept and not _kept.is_usable():
        if _kept.connection:
            _kept.connection.close()  # with no goodbye, which a dead one would wait for
        _kept = None
    backend = _kept or get_connection()
    if isinstance(backend, Backend):
        _kept, backend.used_at = backend, time.monotonic()
        backend.open()
    return backend


def is_a_refused_login(error: Exception) -> bool:
    """Say whether the server refuses the venue itself, and so would refuse every mail."""
    if isinstance(error, smtplib.SMTPAuthenticationError | oauth.NoToken):
        return True
    if not isinstance(error, smtplib.SMTPResponseException):
        return False
    # Microsoft's code for a password where it takes only a token.
    return error.smtp_code in _LOGIN_CODES or "5.7.30 " in f"{error.smtp_error!s} "
