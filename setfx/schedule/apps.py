from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext_lazy as _


class ScheduleConfig(AppConfig):
    name = "setfx.schedule"
    verbose_name = _("The day")

    def ready(self) -> None:
        autodiscover_modules("steps")
