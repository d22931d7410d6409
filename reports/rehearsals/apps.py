from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class RehearsalsConfig(AppConfig):
    name = "reports.rehearsals"
    verbose_name = _("Rehearsals")

    def ready(self) -> None:
        from reports.rehearsals import views  # noqa: F401 - fills a provider
