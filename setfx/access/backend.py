from typing import Any

from django.contrib.auth.backends import BaseBackend

from setfx.core import sql
from setfx.members.models import Credential, Member, User

_USER = """
    members_user LEFT JOIN members_member ON members_member.id = member_id
        LEFT JOIN LATERAL (
            SELECT * FROM members_credential AS own
            WHERE user_id = members_user.id AND kind = 'password' AND (NOT needs_acceptance OR
                EXISTS (SELECT FROM members_verdict WHERE credential_id = own.id AND is_accepted))
            ORDER BY id DESC LIMIT 1
        ) AS members_credential ON true
    WHERE members_user.id = %s
"""


class Sessions(BaseBackend):
    """It takes no password. So no stock view can log anyone in past the lock-out or the code."""

    def get_user(self, user_id: Any) -> User | None:
        if not (found := sql.fetch([User, Member, Credential], _USER, user_id)):
            return None
        user, user.member, user.credential = found
        return user if user.can_log_in else None
