from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class SettlementConfig(AppConfig):
    name = "reports.settlement"
    verbose_name = _("Payments")

    def ready(self) -> None:
        from reports.settlement import checks, closures  # noqa: F401 - they register themselves
        from reports.settlement.views import payments  # noqa: F401 - fills a provider
