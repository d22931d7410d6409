from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class CurvesConfig(AppConfig):
    name = "curves"
    verbose_name = _("Forward curve")

    def ready(self) -> None:
        from curves.selectors import outliers  # noqa: F401 - fills a provider
        from curves.services import offers, submissions  # noqa: F401 - connects their receivers
