from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from setfx.audit.services import record_look
from setfx.core.tables import Badge, Column
from setfx.notices import views
from setfx.notices.api import STATES, MailFilter
from setfx.notices.models import Mail
from setfx.web.records import RecordPages

_TONES: dict[str, Any] = {"waiting": "warn", "failed": "bad", "dropped": "plain", "sent": "good"}


def _state(mail: Mail) -> Badge:
    is_retrying = mail.state == "waiting" and mail.attempts
    usual = Badge(STATES[mail.state], _TONES[mail.state])
    return Badge(_("Retrying"), "bad") if is_retrying else usual


class MailPages(RecordPages):
    model = Mail
    intro = _(
        "Each is retried for 24 hours, unless the server at EMAIL_URL refuses it for good. "
        "Times here are real time."
    )
    empty = _("Curves for subscribers, and notices for people with an address, appear here.")
    columns = ("queued_at", "to", "subject", Column(_("State"), _state), "attempts", "error")
    more_columns = (
        "sent_at",
        Column(_("Text"), lambda mail: None if mail.is_secret else mail.body),
    )
    filterset = MailFilter
    list_pages = {"resend_all": views.ResendFailedMail}
    record_pages = {"resend": views.ResendMail, "drop": views.DropMail}
    search_fields = ("to", "subject")

    def offers(self, name: str, record: Mail) -> bool:
        return record.state == "failed" or (name == "drop" and record.state == "waiting")

    def on_look(self, request: HttpRequest, record: Any = None) -> None:
        record_look(request)  # a warning about participation tells who didn't quote
