"""Limits from a spreadsheet: read it, show what would change, then apply all of it or none."""

from dataclasses import astuple
from typing import Any

from django import forms
from django.core import signing
from django.http import HttpRequest
from django.shortcuts import render
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from limits import selectors, services
from limits.files import POOLS, TEMPLATE_HEADER, Grant, read_limits_file
from limits.forms import AT_CLOSE, ReasonIfAnyForm
from limits.models import Pool
from setfx.core import clock
from setfx.core.refusals import BadInput
from setfx.core.roles import DESK, Role
from setfx.core.tables import Column, Table
from setfx.members.access import own_member
from setfx.members.models import User
from setfx.schedule.days import current_day
from setfx.web import downloads
from setfx.web.forms import Form, unsign
from setfx.web.views import ActionPage, Page

_SALT = "limits.import"


def _lines(user: User) -> dict[tuple[str, str], selectors.Line]:
    lines = selectors.lines_of(own_member(user), clock.now())
    return {(line.counterparty.code, line.pool): line for line in lines if line.pool in POOLS}


class LimitsFile(Page):
    """Each limit as it will stand after the close, laid out to be edited and imported."""

    roles = DESK

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        lines = _lines(self.user)
        others = dict.fromkeys(line.counterparty for line in lines.values())
        rows: list[Any] = [
            (m.code, m.name, *(lines[m.code, pool].coming for pool in POOLS)) for m in others
        ]
        return downloads.spreadsheet("cupos", kwargs["kind"], [TEMPLATE_HEADER, *rows])


class FileForm(Form):
    file = forms.FileField(label=_("File of limits"))


class ApplyForm(ReasonIfAnyForm):
    grants = forms.CharField(widget=forms.HiddenInput)
    at_close = AT_CLOSE


def _preview(user: User, grants: list[Grant]) -> Table:
    lines = _lines(user)
    columns = [
        Column(_("Counterparty"), lambda grant: grant.counterparty),
        Column(_("Pool"), lambda grant: Pool(grant.pool).label),
        Column(
            _("Before"),
            lambda g: getattr(lines.get((g.counterparty, g.pool)), "coming", None),
            True,
        ),
        Column(_("After"), lambda grant: grant.amount, numeric=True),
    ]
    return Table(columns, grants, title=_("What would change"))


def _links() -> dict[str, str]:
    return {"action": reverse("limits-apply"), "back": reverse("limits")}


class Import(ActionPage):
    roles = (Role.RISK,)
    title = _("Import limits")
    intro = _(
        "Start from the file that the Limits page gives, or use your own: a counterparty's code, "
        "and a Spot or Forward column. An empty cell leaves a limit as it is. Of a matrix, only "
        "your own row is read."
    )
    submit = _("Read the file")
    form_class = FileForm
    success_url = reverse_lazy("limits")

    def perform(self, **data: Any) -> object:
        lines, now = _lines(self.user), clock.now()
        standing = {key: line.coming for key, line in lines.items()}
        others, own = {code for code, _pool in lines}, own_member(self.user).code
        read = read_limits_file(data["file"].read(), others, standing, own)
        grants = [g for g in read.grants if g.amount != standing[g.counterparty, g.pool]]
        if not grants:
            raise BadInput("no_change", _("The file's limits are the ones that you already have."))
        hours = current_day(now).market_hours
        signed = signing.dumps([astuple(grant) for grant in grants], salt=_SALT)
        form = ApplyForm(initial={"grants": signed, "at_close": bool(hours and now in hours)})
        context = {"title": self.title, "form": form, "table": _preview(self.user, grants)}
        context |= {"remarks": read.remarks, **_links()}
        return render(self.request, ApplyImport.template_name, context)


class ApplyImport(ActionPage):
    roles = (Role.RISK,)
    http_method_names = ["post"]
    template_name = "web/import.html"
    title = Import.title
    form_class = ApplyForm
    success_url = reverse_lazy("limits")

    def grants(self) -> list[Grant]:
        return [Grant(*grant) for grant in unsign(self.request.POST.get("grants", ""), _SALT)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            table=_preview(self.user, self.grants()), **_links(), **kwargs
        )

    def perform(self, **data: Any) -> object:
        waiting = services.set_limits(actor=self.user, **data | {"grants": self.grants()})
        return (
            _("The changes are filed for the close.") if waiting else _("The limits are in force.")
        )
