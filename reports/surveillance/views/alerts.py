from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from matching.engine.rules import BOOKS
from matching.models import Trade
from reports.surveillance import selectors, services
from reports.surveillance.detectors import curve
from reports.surveillance.detectors.catalogue import DETECTORS
from reports.surveillance.models import Alert, Case, detector_choices
from reports.surveillance.pack import notes_table, trades_table
from setfx.audit.services import record_look
from setfx.audit.views import history_table
from setfx.core.periods import BOGOTA
from setfx.core.roles import COMPLIANCE, Role
from setfx.core.search import by_date
from setfx.core.tables import Badge, Button, Column, Link, Tone, resolve
from setfx.members.models import User
from setfx.notices.services import people
from setfx.web.actions import ActionPage, BulkPage
from setfx.web.filters import DateFilter
from setfx.web.forms import Form, LineField, ReasonForm
from setfx.web.views import ListPage, Page

_TONES: dict[str, Tone] = {"open": "warn", "dismissed": "plain", "escalated": "bad"}
STATE = Column(_("State"), lambda alert: Badge(alert.get_status_display(), _TONES[alert.status]))
COLUMNS = resolve(
    Alert,
    [
        Column(_("Alert"), lambda alert: Link(str(alert), alert.get_absolute_url())),
        Column(_("Time"), lambda alert: alert.started_at),
        Column(_("What it saw"), lambda alert: alert.sentence),
        STATE,
        "assignee",
    ],
)


class Watching(Page):
    """An alert may say who quoted, so each look at one is logged."""

    roles = COMPLIANCE

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        response = super().dispatch(request, *args, **kwargs)
        if response.status_code == 200:
            record_look(request)
        return response


class AlertFilter(django_filters.FilterSet):
    status = django_filters.ChoiceFilter(label=_("State"), choices=Alert.Status.choices)
    detector = django_filters.ChoiceFilter(label=_("Detector"), choices=detector_choices)
    assignee = django_filters.ModelChoiceFilter(
        label=_("Assigned to"), queryset=lambda _request: people(None, Role.COMPLIANCE)
    )
    since = DateFilter("day__date", "gte", label=_("From"))
    until = DateFilter("day__date", "lte", label=_("To"))


class Alerts(Watching, ListPage):
    title = _("Alerts")
    intro = _("What the detectors saw. An alert is a reason to look, and proves nothing by itself.")
    empty = _("The detectors read the day every half minute. They have found nothing.")
    columns = COLUMNS
    more_columns = ("members", "ended_at", "case", "reason")
    search_fields = ("topic", "reason", by_date("day__date"), selectors.alerts_by_name)
    filterset = AlertFilter
    bulk_page = "alerts-assign"

    def rows(self) -> QuerySet[Alert]:
        return Alert.objects.select_related("assignee", "case")


class OfOneAlert(Page):
    roles = COMPLIANCE

    @cached_property
    def subject(self) -> Alert:
        return get_object_or_404(Alert, pk=self.kwargs["pk"])

    def get_success_url(self) -> str:
        return self.subject.get_absolute_url()


def replay_of(alert: Alert, trades: Iterable[Trade] = ()) -> str:
    """Give its place in the replay. If it is of no one book, its `trades` say which."""
    suspects = {"suspects": ",".join(alert.members)}
    if "code" in alert.figures:
        return reverse("replay", query={"trade": alert.figures["code"], **suspects})
    # The line that ran last by then may be of any book.
    own = (trade.book for trade in trades if trade.book)
    book = {"book": alert.topic if alert.topic in BOOKS else next(own, "spot")}
    # To the microsecond, since a whole episode may fit in one second.
    at = alert.started_at.astimezone(BOGOTA).replace(tzinfo=None).isoformat()
    return reverse("replay", query={"at": at, **book, **suspects})


def _to_the_curve(alert: Alert) -> list[Button]:
    if DETECTORS[alert.detector].find.__module__ != curve.__name__:
        return []
    read = selectors.uncorrected_curve(alert.day_id)
    page = "admin:curves_publication_explain"
    return [Button(_("Explain each tenor"), reverse(page, args=[read.pk]))] if read else []


class AlertPage(Watching, OfOneAlert):
    template_name = "reports/alert.html"

    def buttons(self) -> Sequence[Button]:
        def step(page: type[Page], name: str) -> Button:
            return Button(page.title, reverse(f"alert-{name}", args=[self.subject.pk]))

        status = self.subject.status
        return [
            Button(
                _("Open in the replay"),
                replay_of(self.subject, selectors.trades_of(self.subject)),
                "primary",
            ),
            *_to_the_curve(self.subject),
            step(Assign, "assign"),
            step(Annotate, "note"),
            *([step(Dismiss, "dismiss")] if status == Alert.Status.OPEN else []),
            *([step(Escalate, "escalate")] if status != Alert.Status.ESCALATED else []),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        alert, detector = self.subject, DETECTORS[self.subject.detector]
        labels, line, bars = zip(*selectors.chart_of(alert), strict=True)
        chart: dict[str, Any] = {"labels": labels}
        for kind, label, data in [("lines", detector.line, line), ("bars", detector.bars, bars)]:
            is_a_lone_bar = kind == "bars" and sum(map(bool, data)) < 2
            if label and not is_a_lone_bar:
                chart[kind] = [{"label": _(label), "data": data}]
        case = Column(_("Case"), lambda a: a.case and Link(str(a.case), a.case.get_absolute_url()))
        about = Column(_("About"), lambda a: a.about)
        columns: list[str | Column] = [STATE, "members", about, "started_at", "ended_at"]
        trades = trades_table(alert)
        return super().get_context_data(
            title=alert,
            record=alert,
            columns=resolve(Alert, [*columns, "assignee", case, "reason"]),
            chart=chart if len(chart) > 1 and labels[1:] else None,
            tables=[*([trades] if trades.rows else []), notes_table(alert), history_table(alert)],
        )


class AssignForm(Form):
    assignee = forms.ModelChoiceField(
        User.objects.filter(is_active=True, roles__contains=[Role.COMPLIANCE]),
        label=_("Assigned to"),
    )


class Assign(OfOneAlert, ActionPage):
    title = submit = _("Assign")
    form_class = AssignForm

    def get_initial(self) -> dict[str, Any]:
        return {"assignee": self.subject.assignee or self.user}

    def perform(self, **data: Any) -> object:
        services.assign_alert(alert=self.subject, actor=self.user, **data)
        return _("Alert assigned")


class AssignSeveral(Watching, BulkPage):
    title = submit = _("Assign the chosen alerts")
    done = _("Alerts assigned: %(count)s.")
    columns = COLUMNS
    form_class = AssignForm
    success_url = reverse_lazy("alerts")

    def rows(self) -> QuerySet[Alert]:
        return Alert.objects.select_related("assignee")

    def get_initial(self) -> dict[str, Any]:
        return {"assignee": self.user}

    def act_on(self, row: Alert, **data: Any) -> object:
        return services.assign_alert(alert=row, actor=self.user, **data)


class NoteForm(Form):
    text = forms.CharField(label=_("Note"), widget=forms.Textarea({"rows": 6}), max_length=5000)


class Annotating(ActionPage):
    minds_changes = False
    title = _("Add a note")
    form_class = NoteForm

    def perform(self, **data: Any) -> object:
        services.add_note(on=self.subject, actor=self.user, **data)
        return _("Note added")


class Annotate(OfOneAlert, Annotating):
    pass


class Dismiss(OfOneAlert, ActionPage):
    title = submit = _("Dismiss the alert")
    intro = _("If the episode goes on, the alert comes back.")
    form_class = ReasonForm

    def perform(self, **data: Any) -> object:
        services.dismiss_alert(alert=self.subject, actor=self.user, **data)
        return _("Alert dismissed")


class EscalateForm(ReasonForm):
    case = forms.ModelChoiceField(
        Case.objects.filter(closed_at=None),
        label=_("Case"),
        required=False,
        empty_label=_("A new case"),
    )
    title = LineField(label=_("The new case's title"), max_length=200, required=False)


class Escalate(OfOneAlert, ActionPage):
    title = submit = _("Escalate")
    intro = _("It joins a case, which gathers alerts and exports their evidence.")
    form_class = EscalateForm

    def get_success_url(self) -> str:
        return (self.subject.case or self.subject).get_absolute_url()

    def perform(self, **data: Any) -> object:
        self.subject = services.escalate_alert(alert=self.subject, actor=self.user, **data)
        return _("Alert escalated")
