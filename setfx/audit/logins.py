"""Logs every login and logout."""

from typing import Any

from django.contrib.auth import signals
from django.dispatch import receiver

from setfx.audit import services


@receiver(signals.user_logged_in)
def _logged_in(user: Any, **_signal: Any) -> None:
    services.record("login", actor=user, subject=user)


@receiver(signals.user_logged_out)
def _logged_out(user: Any, **_signal: Any) -> None:
    if user is not None:
        services.record("logout", actor=user, subject=user)
