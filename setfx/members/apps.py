from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class MembersConfig(AppConfig):
    name = "setfx.members"
    verbose_name = _("Members and people")

    def ready(self) -> None:
        from setfx.members.services import users  # noqa: F401 - fills a provider
