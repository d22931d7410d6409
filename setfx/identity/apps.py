from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class IdentityConfig(AppConfig):
    name = "setfx.identity"
    verbose_name = _("Name and details")

    def ready(self) -> None:
        from setfx.identity import services  # noqa: F401 - fills a provider
