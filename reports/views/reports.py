from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from matching.looks import look_at_trades
from reports import files
from reports.catalogue import REPORTS
from setfx.core import clock
from setfx.core.refusals import BadInput, TooLarge, nothing_here
from setfx.core.roles import EVERYONE
from setfx.core.tables import Button
from setfx.members.forms import MemberField
from setfx.members.models import Member
from setfx.web.forms import DateField, Form
from setfx.web.sorting import first_rows
from setfx.web.views import Page

ROWS_ON_SCREEN = 300


class RangeForm(Form):
    member = MemberField(label=_("Member"), required=False, even_inactive=True)
    since = DateField(label=_("From"))
    until = DateField(label=_("To"))
    version = forms.IntegerField(
        required=False, min_value=1, max_value=10**6, widget=forms.HiddenInput
    )


class ReportPage(Page):
    roles = EVERYONE
    template_name = "reports/report.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        self.name = kwargs.get("name", "bulletin")
        if (report := REPORTS.get(self.name)) is None:
            raise nothing_here()
        self.title, self.intro, form = report.title, report.note, self._form()
        context: dict[str, Any] = {"form": form}
        try:
            if form.is_valid():
                asked = files.Request.by(
                    self.user, self.name, **{"member": None} | form.cleaned_data
                )
                look_at_trades(request, asked.named_trades)
                if kind := request.GET.get("export"):
                    return files.download(asked, kind)
                context |= _on_screen(asked, request.GET.get("sort", ""))
        except (BadInput, TooLarge) as refusal:
            form.refuse(refusal)
        return self.render_to_response(
            self.get_context_data(**context), status=400 if form.errors else 200
        )

    def buttons(self) -> Sequence[Button]:
        due = [Button(_("Payments"), reverse("payments"))] if self.name == "statement" else []
        return [
            Button(
                report.title, reverse("report", args=[name]), "primary" if name == self.name else ""
            )
            for name, report in REPORTS.items()
            if self.user.has_role(*report.roles)
        ] + due

    def _form(self) -> RangeForm:
        today = clock.today()
        since = today.replace(day=1) if self.name == "trm" else today
        usual, report = {"since": str(since), "until": str(today)}, REPORTS[self.name]
        if report.is_per_member:
            usual["member"] = str(Member.objects.filter(is_active=True).first() or "")
        form = RangeForm(usual | self.request.GET.dict())
        if self.user.member or not report.takes_a_member:
            del form.fields["member"]
        elif not report.is_per_member:
            form.fields["member"].empty_label = _("All")  # type: ignore[attr-defined]
        return form


def _on_screen(asked: files.Request, sort: str) -> dict[str, Any]:
    content = asked.content
    tables: Any = [
        replace(t, columns=content.on_screen or t.columns) for t in content.tables.values()
    ]
    shown = [first_rows(t, ROWS_ON_SCREEN, None if n else sort) for n, t in enumerate(tables)]
    return {
        "asked": asked,
        "first_version": asked.address(1),
        "last_version": asked.address(None),
        "tables": [table for table, _is_cut in shown],
        "cut_at": ROWS_ON_SCREEN if any(is_cut for _table, is_cut in shown) else None,
    }
