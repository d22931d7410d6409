from operator import attrgetter
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from setfx.audit import selectors
from setfx.audit.models import Tracked
from setfx.audit.services import record_look
from setfx.core import downloads
from setfx.core.forms import Form
from setfx.core.roles import Role
from setfx.core.tables import Column, Link, Table
from setfx.core.views import PAGE_SIZE, Page, empty_text


def _record_link(change: selectors.Change) -> Link:
    return Link(f"{change.model_name}: {change.record}", change.url)


HISTORY_COLUMNS = [
    Column(_("Time"), attrgetter("at")),
    Column(_("Who"), attrgetter("actor")),
    Column(_("Change"), lambda change: "; ".join(map(str, change.fields))),
    Column(_("Reason"), attrgetter("reason")),
]


def history_table(record: Tracked) -> Table:
    keys = selectors.history_keys(record._meta.label_lower, record_id=record.pk)
    return Table(HISTORY_COLUMNS, list(selectors.changes(keys)), title=_("History"))


def _model_choices() -> list[tuple[str, Any]]:
    models = selectors.models_by_label().items()
    return [("", _("All")), *((label, capfirst(m._meta.verbose_name)) for label, m in models)]


class HistoryFilter(Form):
    model = forms.ChoiceField(label=_("Record"), choices=_model_choices, required=False)


class HistoryPage(Page):
    roles = (Role.COMPLIANCE,)
    template_name = "core/list.html"
    title = _("Change history")
    intro = _("Every state of every record that people change. Search by user or by reason.")

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        record_look(request)  # a correction's reason may say who quoted
        filters = HistoryFilter(request.GET)
        model = filters.cleaned_data["model"] if filters.is_valid() else ""
        keys = selectors.history_keys(model, request.GET.get("q", ""))
        columns = [*HISTORY_COLUMNS[:2], Column(_("Record"), _record_link), *HISTORY_COLUMNS[2:]]
        if kind := request.GET.get("export"):
            everything = Table(columns, selectors.changes(keys.iterator()))
            return downloads.export("history", kind, everything)
        page = Paginator(keys, PAGE_SIZE).get_page(request.GET.get("page"))
        empty = empty_text(request, _("Nothing has been changed yet."))
        table = Table(columns, list(selectors.changes(page)), empty)
        return self.render_to_response(
            self.get_context_data(table=table, page=page, filters=filters)
        )
