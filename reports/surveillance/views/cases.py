from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import django_filters
from django import forms
from django.db.models import Count, QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from reports.surveillance import pack, services
from reports.surveillance.models import Case
from reports.surveillance.views.alerts import COLUMNS, Annotating, Watching
from setfx.audit import packs
from setfx.audit.views import history_table
from setfx.core.roles import COMPLIANCE
from setfx.core.search import by_number
from setfx.core.tables import Badge, Button, Column, Link, Table, resolve
from setfx.members.models import Member
from setfx.web.actions import ActionPage
from setfx.web.forms import LineField, ReasonForm
from setfx.web.views import ListPage, Page

STATE = Column(
    _("State"),
    lambda case: Badge(_("Case closed")) if case.closed_at else Badge(_("Under way"), "warn"),
)


def counted() -> QuerySet[Case]:
    """List the cases, each with how many alerts it has."""
    return Case.objects.annotate(size=Count("alerts")).order_by("-id")


class CaseFilter(django_filters.FilterSet):
    is_open = django_filters.BooleanFilter("closed_at", "isnull", label=_("Still open"))


class Cases(Watching, ListPage):
    title = _("Cases")
    empty = _("Open a case here, or escalate an alert.")
    columns = (
        Column(_("Case"), lambda case: Link(str(case), case.get_absolute_url())),
        STATE,
        "members",
        Column(_("Alerts"), lambda case: case.size, numeric=True),
        "opened_at",
        "closed_at",
        "conclusion",
    )
    search_fields = (
        "title",
        "conclusion",
        "members",
        lambda word: by_number("id")(word.lstrip("Cc")),
    )
    filterset = CaseFilter

    def rows(self) -> QuerySet[Case]:
        return counted()

    def buttons(self) -> Sequence[Button]:
        return [Button(Open.title, reverse("case-open"), "primary")]


class CaseForm(ReasonForm):
    title = LineField(label=_("Title"), max_length=200)
    members = forms.ModelMultipleChoiceField(
        Member.objects.all(),
        to_field_name="code",
        label=_("Members"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )


class Open(ActionPage):
    roles = COMPLIANCE
    title = submit = _("Open a case")
    intro = _("For a complaint, a request from a supervisor, or anything that raised no alert.")
    form_class = CaseForm
    success_url = reverse_lazy("cases")

    def get_initial(self) -> dict[str, Any]:
        return {"members": self.request.GET.getlist("member")}

    def perform(self, **data: Any) -> object:
        return redirect(services.open_case(actor=self.user, **data))


class OfOneCase(Page):
    roles = COMPLIANCE

    @cached_property
    def subject(self) -> Case:
        return get_object_or_404(Case, pk=self.kwargs["pk"])

    def get_success_url(self) -> str:
        return self.subject.get_absolute_url()


class CasePage(Watching, OfOneCase):
    template_name = "web/record.html"

    def buttons(self) -> Sequence[Button]:
        pk = [self.subject.pk]
        return [
            Button(_("Export the evidence pack"), reverse("case-pack", args=pk), "primary"),
            *(
                Button(
                    _("Dossier of %(code)s") % {"code": code},
                    reverse("dossier", query={"member": code}),
                )
                for code in self.subject.members[:3]
            ),
            Button(Annotate.title, reverse("case-note", args=pk)),
            *(
                []
                if self.subject.closed_at
                else [Button(Close.title, reverse("case-close", args=pk))]
            ),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        case = self.subject
        alerts = Table(
            COLUMNS, case.alerts.select_related("assignee"), _("It has no alerts."), _("Alerts")
        )
        return super().get_context_data(
            title=case,
            record=case,
            columns=resolve(Case, [STATE, "members", "opened_at", "closed_at", "conclusion"]),
            tables=[alerts, pack.notes_table(case), history_table(case)],
        )


class Pack(Watching, OfOneCase):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        write = partial(pack.write, self.subject, self.user)
        return packs.download(f"case-{self.subject.pk}.zip", write)


class Annotate(OfOneCase, Annotating):
    pass


class Close(OfOneCase, ActionPage):
    title = submit = _("Close the case")
    intro = _("Your reason is its conclusion. It takes no more alerts after this.")
    form_class = ReasonForm

    def perform(self, **data: Any) -> object:
        services.close_case(case=self.subject, actor=self.user, **data)
        return _("Case closed")
