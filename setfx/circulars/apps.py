from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext_lazy as _


class CircularsConfig(AppConfig):
    name = "setfx.circulars"
    verbose_name = _("Regulation")

    def ready(self) -> None:
        autodiscover_modules("parameters")
