"""Logs every login, logout and failed attempt."""

from typing import Any

from django.contrib.auth import get_user_model, signals
from django.dispatch import receiver

from setfx.audit import services


@receiver(signals.user_logged_in)
def _logged_in(user: Any, **_signal: Any) -> None:
    services.record("login", actor=user)


@receiver(signals.user_logged_out)
def _logged_out(user: Any, **_signal: Any) -> None:
    if user is not None:
        services.record("logout", actor=user)


@receiver(signals.user_login_failed)
def _failed(credentials: dict[str, str], **_signal: Any) -> None:
    # An unknown name is not kept: it is often a password, typed in the wrong box.
    name = credentials.get("username", "").lower()
    known = get_user_model().objects.filter(username=name).exists()
    services.record("login.failed", actor=None, username=name if known else None)
