from typing import Any

from django.contrib.auth.backends import BaseBackend

from setfx.core import sql
from setfx.members.models import Member, User

_USER = """
    members_user LEFT JOIN members_member ON members_member.id = member_id
    WHERE members_user.id = %s
"""


class Sessions(BaseBackend):
    """It takes no password. So no stock view can log anyone in past the lock-out or the code."""

    def get_user(self, user_id: Any) -> User | None:
        if not (found := sql.fetch([User, Member], _USER, user_id)):
            return None
        user, user.member = found
        return user if user.can_log_in else None
