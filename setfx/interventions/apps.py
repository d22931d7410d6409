from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class InterventionsConfig(AppConfig):
    name = "setfx.interventions"
    verbose_name = _("Interventions")

    def ready(self) -> None:
        from setfx.interventions import checks, services  # noqa: F401 - they register themselves
