from dataclasses import replace
from typing import Any

from django import forms
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from matching.models import Trade
from reports.settlement.asking import READERS
from setfx.core.refusals import BadInput
from setfx.core.tables import Link, Table
from setfx.members.models import User
from setfx.web import downloads
from setfx.web.forms import Form
from setfx.web.views import Page

ROWS_ON_SCREEN = 300


class FilteredPage(Page):
    """Tables that are worked out for what a form asks, on screen or as a file."""

    roles = READERS
    template_name = "reports/filtered.html"
    form_class: type[Form]
    file_name: str

    def defaults(self) -> dict[str, str]:
        return {}

    def tables(self, **asked: Any) -> list[Table]:
        raise NotImplementedError

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        given = {name: value for name, value in request.GET.dict().items() if value}
        form, tables = self.form_class(self.defaults() | given), []
        if self.user.member:
            del form.fields["member"]
        if not given.get("counterparty"):
            form.fields.pop("counterparty", None)
        try:
            tables = (
                self.tables(**{"member": None, "counterparty": ""} | form.cleaned_data)
                if form.is_valid()
                else []
            )
            if tables and (kind := request.GET.get("export")):
                sheets = [(str(t.title or self.title), downloads.cells(t)) for t in tables]
                return downloads.workbook(self.file_name, kind, sheets)
        except BadInput as refusal:
            form.refuse(refusal)
        context = self.get_context_data(
            form=form,
            tables=[replace(t, rows=list(t.rows)[:ROWS_ON_SCREEN]) for t in tables],
            cut_at=ROWS_ON_SCREEN * any(list(t.rows)[ROWS_ON_SCREEN:] for t in tables),
        )
        return self.render_to_response(context, status=400 if form.errors else 200)


def counterparty_field() -> forms.CharField:
    """Make the filter that a drill-down fills in. It shows, so that nobody forgets it."""
    return forms.CharField(label=_("Only this counterparty"), required=False, max_length=200)


def trade_link(trade: Trade, viewer: User) -> Link:
    name = f"{trade.code} ({trade.old_code})" if trade.old_code else trade.code
    if viewer.member:
        return Link(name, reverse("trade", args=[trade.code]))
    return Link(name, reverse("admin:matching_trade_change", args=[trade.pk]))
