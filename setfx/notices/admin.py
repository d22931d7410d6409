from typing import Any

import django_filters
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from setfx.audit.services import record_look
from setfx.core.admin import ReadingAdmin
from setfx.core.tables import Badge, Column
from setfx.notices.models import Mail


def _state(mail: Mail) -> Badge:
    if mail.sent_at:
        return Badge(_("Sent"), "good")
    return Badge(_("Retrying"), "bad") if mail.attempts else Badge(_("Queued"), "warn")


class MailFilter(django_filters.FilterSet):
    unsent = django_filters.BooleanFilter("sent_at", "isnull", label=_("Not yet delivered"))


@admin.register(Mail)
class MailAdmin(ReadingAdmin):
    intro = _("Each is retried until the server at EMAIL_URL takes it. Times here are real time.")
    empty = _("Curves for subscribers, and notices for people with an address, appear here.")
    columns = ("queued_at", "to", "subject", Column(_("State"), _state), "attempts", "error")
    more_columns = (
        "sent_at",
        Column(_("Text"), lambda mail: None if mail.is_secret else mail.body),
    )
    filterset = MailFilter
    search_fields = ("to", "subject")

    def on_look(self, request: HttpRequest, record: Any = None) -> None:
        record_look(request)  # a warning about participation tells who didn't quote
