from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class LimitsConfig(AppConfig):
    name = "limits"
    verbose_name = _("Limits")

    def ready(self) -> None:
        from limits import notice  # noqa: F401 - fills a provider
