from typing import Any

from django.contrib.auth.backends import ModelBackend
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework_api_key.crypto import KeyGenerator

from setfx.members.models import ApiKey, User


class PasswordBackend(ModelBackend):
    def user_can_authenticate(self, user: Any) -> bool:
        return user.can_log_in


class KeyAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, ApiKey]:
        usable = ApiKey.objects.select_related("user__member").filter(revoked_at=None)
        prefix = key.partition(".")[0]
        stored = usable.filter(prefix=prefix).first() if prefix.isalnum() else None
        if not (
            stored and stored.user.can_log_in and KeyGenerator().verify(key, stored.hashed_key)
        ):
            raise AuthenticationFailed(_("The API key is unknown, revoked or its user inactive."))
        return stored.user, stored


class KeyScheme(OpenApiAuthenticationExtension):
    target_class = KeyAuthentication
    name = "apiKey"
    priority = 1

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
