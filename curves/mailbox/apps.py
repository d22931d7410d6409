from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class MailboxConfig(AppConfig):
    name = "curves.mailbox"
    verbose_name = _("Quotes by e-mail")
