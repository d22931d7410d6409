import pgtrigger
from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _

from setfx.core import triggers


class AuditConfig(AppConfig):
    name = "setfx.audit"
    verbose_name = _("Audit")

    def ready(self) -> None:
        from setfx.audit import logins  # noqa: F401 - connects its receivers, and the services'
        from setfx.audit.models import tracked_models

        for model in tracked_models():
            pgtrigger.register(triggers.append_only())(model.history.model)
            model.history.model.written_at = "history_date"
