"""Django's SMTP backend, taught not to send a message twice."""

import smtplib
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.mail.backends import smtp

_GO_AHEAD = 354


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


class _PatientOverTls(_Patient, smtplib.SMTP_SSL):
    pass


class Backend(smtp.EmailBackend):
    @property
    def connection_class(self) -> Any:
        return _PatientOverTls if self.use_ssl else _Patient

    def close(self) -> None:
        with suppress(OSError):  # a rude goodbye doesn't undo a message that was accepted
            super().close()
