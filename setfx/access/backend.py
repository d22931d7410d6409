from typing import Any

from django.contrib.auth.backends import BaseBackend

from setfx.members.models import User


class Sessions(BaseBackend):
    """It takes no password. So no stock view can log anyone in past the lock-out or the code."""

    def get_user(self, user_id: Any) -> User | None:
        user = User.objects.select_related("member").filter(pk=user_id).first()
        return user if user and user.can_log_in else None
