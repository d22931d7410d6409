from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ReportsConfig(AppConfig):
    name = "reports"
    verbose_name = _("Reports")

    def ready(self) -> None:
        from reports import feed  # noqa: F401 - connects its receiver
        from reports.figures import store  # noqa: F401 - connects its receiver
