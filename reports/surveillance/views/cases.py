import tempfile
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import django_filters
from django.db.models import Count, QuerySet
from django.http import FileResponse, HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from reports.surveillance import pack, services
from reports.surveillance.models import Case
from reports.surveillance.views.alerts import COLUMNS, Annotating, Watching
from setfx.audit.views import history_table
from setfx.core.downloads import file_name
from setfx.core.forms import ReasonForm
from setfx.core.roles import COMPLIANCE
from setfx.core.tables import Button, Column, Link, Table, resolve
from setfx.core.views import ActionPage, ListPage, Page


class CaseFilter(django_filters.FilterSet):
    is_open = django_filters.BooleanFilter("closed_at", "isnull", label=_("Still open"))


class Cases(Watching, ListPage):
    title = _("Cases")
    empty = _("Escalate an alert to open a case.")
    columns = (
        Column(_("Case"), lambda case: Link(str(case), case.get_absolute_url())),
        Column(_("Alerts"), lambda case: case.size, numeric=True),
        "opened_at",
        "closed_at",
        "conclusion",
    )
    search_fields = ("title", "conclusion")
    filterset = CaseFilter

    def rows(self) -> QuerySet[Case]:
        return Case.objects.annotate(size=Count("alerts")).order_by("-id")


class OfOneCase(Page):
    roles = COMPLIANCE

    @cached_property
    def subject(self) -> Case:
        return get_object_or_404(Case, pk=self.kwargs["pk"])

    def get_success_url(self) -> str:
        return self.subject.get_absolute_url()


class CasePage(Watching, OfOneCase):
    template_name = "core/record.html"

    def buttons(self) -> Sequence[Button]:
        pk = [self.subject.pk]
        return [
            Button(_("Export the evidence pack"), reverse("case-pack", args=pk), "primary"),
            Button(Annotate.title, reverse("case-note", args=pk)),
            *(
                []
                if self.subject.closed_at
                else [Button(Close.title, reverse("case-close", args=pk))]
            ),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        case = self.subject
        alerts = Table(COLUMNS, case.alerts.select_related("assignee"), title=_("Alerts"))
        return super().get_context_data(
            title=case,
            record=case,
            columns=resolve(Case, ["opened_at", "closed_at", "conclusion"]),
            tables=[alerts, pack.notes_table(case), history_table(case)],
        )


class Pack(Watching, OfOneCase):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
        pack.write(self.subject, self.user, file)
        file.seek(0)
        return FileResponse(
            file, as_attachment=True, filename=file_name(f"case-{self.subject.pk}.zip")
        )


class Annotate(OfOneCase, Annotating):
    pass


class Close(OfOneCase, ActionPage):
    title = submit = _("Close the case")
    intro = _("Your reason is its conclusion. It takes no more alerts after this.")
    form_class = ReasonForm

    def perform(self, **data: Any) -> object:
        services.close_case(case=self.subject, actor=self.user, **data)
        return _("Case closed")
