from typing import Any

from django.utils.translation import gettext_lazy as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework_api_key.crypto import KeyGenerator

from setfx.core import sql
from setfx.members.models import ApiKey, Credential, Member, User

_KEY = """
    members_apikey JOIN members_user ON members_user.id = members_apikey.user_id
        LEFT JOIN members_member ON members_member.id = member_id
        LEFT JOIN members_credential ON key_id = members_apikey.id
    WHERE members_apikey.prefix = %s AND revoked_at IS NULL AND expires_at > venue_now()
"""


_WAITING = _(
    "This API key does nothing until its owner, or an administrator of their member, accepts it."
)


class KeyAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, ApiKey]:
        prefix = key.partition(".")[0]
        found = (
            sql.fetch([ApiKey, User, Member, Credential], _KEY, prefix) if prefix.isalnum() else []
        )
        if found:
            stored, user, member, credential = found
            user.member, user.key, user.credential = member, stored, credential
            if user.can_log_in and KeyGenerator().verify(key, stored.hashed_key):
                if credential and not credential.is_usable:
                    raise AuthenticationFailed(_WAITING)
                return user, stored
        raise AuthenticationFailed(_("The API key is unknown, expired or revoked."))


class KeyScheme(OpenApiAuthenticationExtension):
    target_class = KeyAuthentication
    name = "apiKey"
    priority = 1

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
