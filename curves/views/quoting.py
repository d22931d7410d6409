"""Where a member's trader sends quotes."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import HttpRequest
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from curves import parameters, selectors
from curves.method.tenors import TENORS
from curves.models import Quote, Submission
from curves.quote_files.reader import TEMPLATE_HEADER
from curves.services import submissions
from setfx.core import clock, downloads
from setfx.core.forms import Form
from setfx.core.roles import Role
from setfx.core.tables import Button, Table, resolve
from setfx.core.views import ActionPage, Page
from setfx.members.access import own_member
from setfx.schedule.days import current_day

QUOTE_COLUMNS = resolve(Quote, ["tenor", "side", "points", "amount"])


class UploadForm(Form):
    file = forms.FileField(label=_("Quote file"))


class Quotes(ActionPage):
    roles = (Role.TRADER,)
    template_name = "curves/quotes.html"
    title = _("Curve quotes")
    form_class = UploadForm
    success_url = reverse_lazy("quotes")

    def buttons(self) -> Sequence[Button]:
        return [
            Button(
                _("Template (%(kind)s)") % {"kind": kind}, reverse("quote-template", args=[kind])
            )
            for kind in ("xlsx", "csv")
        ]

    def perform(self, **data: Any) -> object:
        upload = submissions.Upload(data["file"].name, data["file"].read())
        submissions.submit_file(upload=upload, channel=Submission.Channel.PORTAL, actor=self.user)
        return _("Your quotes were received.")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        now = clock.now()
        standing = selectors.standing_submission(now.date(), own_member(self.user))
        window = parameters.window(current_day(now))
        return super().get_context_data(
            window=window,
            is_open=window and now in window,
            standing=standing,
            table=standing and Table(QUOTE_COLUMNS, standing.quotes.all()),
            **kwargs,
        )


class WithdrawQuotes(ActionPage):
    roles = (Role.TRADER,)
    title = submit = _("Withdraw the quotes")
    intro = _("Unless you send new ones before the window ends, you miss today's window.")
    success_url = reverse_lazy("quotes")
    danger = True

    def perform(self, **data: Any) -> object:
        submissions.withdraw_quotes(channel=Submission.Channel.PORTAL, actor=self.user)
        return _("Your quotes are withdrawn.")


class QuoteTemplate(Page):
    roles = None

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        rows = [TEMPLATE_HEADER, *((tenor, None, None, None, None) for tenor in TENORS)]
        return downloads.spreadsheet("cotizaciones", kwargs["kind"], rows)
