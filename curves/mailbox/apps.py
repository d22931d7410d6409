from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class MailboxConfig(AppConfig):
    name = "curves.mailbox"
    verbose_name = _("Quotes by e-mail")

    def ready(self) -> None:
        from curves.mailbox import held  # noqa: F401 - connects its receiver
