from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class NoticesConfig(AppConfig):
    name = "setfx.notices"
    verbose_name = _("Notices")

    def ready(self) -> None:
        from setfx.notices import accounts, announcements, circulars  # noqa: F401 - connects their receivers
