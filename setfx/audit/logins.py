"""Logs every login and logout."""

from typing import Any

from django.contrib.auth import signals
from django.dispatch import receiver

from setfx.audit import services


# With this id it takes the place of Django's own receiver, which reads the machine's clock.
@receiver(signals.user_logged_in, dispatch_uid="update_last_login")
def _logged_in(user: Any, **_signal: Any) -> None:
    user.last_login = services.record("login", actor=user, subject=user).at
    user.save(update_fields=["last_login"])


@receiver(signals.user_logged_out)
def _logged_out(user: Any, **_signal: Any) -> None:
    if user is not None:
        services.record("logout", actor=user, subject=user)
