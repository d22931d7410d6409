"""The audit trail as one timeline, and a record's own history."""

import re
from collections.abc import Iterable
from datetime import datetime
from operator import attrgetter
from typing import Any

import django_filters
from django.apps import apps
from django.contrib.auth import get_user_model
from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from setfx.audit import selectors
from setfx.audit.models import Event, Tracked
from setfx.audit.services import record_look
from setfx.audit.vocabulary import DETAILS, KINDS
from setfx.core.display import on_page, show
from setfx.core.roles import COMPLIANCE
from setfx.core.tables import Badge, Button, Column, Link, Table, resolve
from setfx.web import shown
from setfx.web.filters import MomentFilter
from setfx.web.records import REGISTRY
from setfx.web.views import ListPage, Page

_GRAVE = {
    "refused",
    "user.locked",
    "login.failed",
    "step.failed",
    "leftover.set_aside",
    "day.sealed_unfinished",
    "record.changed",
    "verification.failed",
}


def history_table(record: Tracked) -> Table:
    columns = [
        Column(_("Time"), attrgetter("at")),
        Column(_("Who"), lambda change: selectors.who(change.actor, change.holders)),
        Column(_("Change"), lambda change: "; ".join(map(str, change.fields))),
        Column(_("Reason"), attrgetter("reason")),
    ]
    keys = selectors.history_keys(record._meta.label_lower, record.pk)
    return Table(columns, selectors.changes(keys), title=_("History"))


@shown.changes_since.fill
def _changes_since(record: Tracked, version: int) -> list[str]:
    keys = selectors.history_keys(record._meta.label_lower, record.pk)
    latest = selectors.changes(keys[: max(0, record.version - version)])
    return [str(field) for change in reversed(latest) for field in change.fields]


def _details(event: Event) -> list[str]:
    def read(name: str, value: Any) -> object:
        return datetime.fromisoformat(value) if name.endswith("_at") else value

    told = ((name, value) for name, value in event.details.items() if value is not False)
    return [f"{DETAILS[name]}: {on_page(read(name, value))}" for name, value in told]


def _in_brief(row: selectors.Told) -> str:
    """Sum up an event's change, with each hash shortened.

    A whole hash can't wrap, and would push the reason off the screen.
    """
    told = "; ".join(map(str, row.fields or _details(row.event)))
    return re.sub(r"\b([0-9a-f]{12})[0-9a-f]{52}\b", r"\1…", told)


def _the_rest(row: selectors.Told) -> str:
    whole = "; ".join(_details(row.event))
    return "" if whole == _in_brief(row) else whole


def _subject_types() -> list[tuple[str, object]]:
    models = {*selectors.models_by_label().values(), *REGISTRY}
    named = ((model._meta.label_lower, capfirst(model._meta.verbose_name)) for model in models)
    return sorted(named, key=lambda pair: str(pair[1]))


def _members() -> list[tuple[str, str]]:
    return list(apps.get_model("members.Member").objects.values_list("code", "code"))


class TrailFilter(django_filters.FilterSet):
    actor = django_filters.ModelChoiceFilter(
        label=_("Who"), queryset=lambda _request: get_user_model().objects.all()
    )
    member = django_filters.ChoiceFilter(
        label=_("Member"),
        choices=_members,
        method=lambda rows, _name, code: selectors.concerning(rows, code),
    )
    kind = django_filters.ChoiceFilter(
        label=_("Event"), choices=lambda: sorted(KINDS.items(), key=lambda pair: str(pair[1]))
    )
    subject_type = django_filters.ChoiceFilter(label=_("Record"), choices=_subject_types)
    subject_id = django_filters.CharFilter(label=_("Record number"), max_length=40)
    since = MomentFilter("at", "gte", label=_("From"))
    until = MomentFilter("at", "lt", label=_("To"))


def trail_of(subject_type: str, subject_id: object) -> str:
    return reverse("audit", query={"subject_type": subject_type, "subject_id": str(subject_id)})


def _what(event: Event) -> Link:
    label = str(event)
    address = reverse("audit-event", args=[event.pk])
    return Link(Badge(label, "bad") if event.kind in _GRAVE else label, address)


WHAT = Column(_("Event"), _what)
WHO = Column(capfirst(_("who")), lambda event: selectors.who(event.actor, event.holders))
_SENT_WITH = ["key", "key_issuer", "holders"]
ABOUT = Column(capfirst(_("about")), attrgetter("about"))
DETAILS_IN_WORDS = Column(_("Details"), lambda event: "; ".join(_details(event)))
BEFORE_AND_AFTER = Column(_("Change"), lambda row: "; ".join(map(str, row.fields)))
"""For events that were read `with_changes`."""
WHY = Column(_("Reason"), attrgetter("why"))


class Trail(ListPage):
    roles = COMPLIANCE
    title = _("Audit trail")
    intro = _(
        "Who did what, when and why, newest first. Nobody can change or delete a line. Your own "
        "looks show in an export or a search, or if you filter by person or event."
    )
    empty = _("Events appear here as people and the venue act.")
    filterset = TrailFilter
    columns = [
        *(c.within("event") for c in resolve(Event, ["at", WHAT, WHO, "member", ABOUT])),
        Column(_("Change"), _in_brief),
        Column(_("Reason"), lambda row: row.event.why),
    ]
    more_columns = [
        Column(_("Details"), _the_rest),
        *(
            column.within("event")
            for column in resolve(Event, ["request_id", "address", *_SENT_WITH])
        ),
    ]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        record_look(request)
        return super().get(request)

    def buttons(self) -> list[Button]:
        return [Button(_("As things stood"), reverse("as-of"))]

    def rows(self) -> QuerySet[Event]:
        events = Event.objects.select_related("actor").defer("words")
        # Reading the trail is itself a look, so the reader's own would always come first.
        if any(map(self.request.GET.get, ("actor", "kind", "q", "export"))):
            return events
        return events.exclude(kind="curve.looked", actor=self.user)

    def search(self, rows: QuerySet[Any], text: str) -> QuerySet[Any]:
        return selectors.matching(rows, text)

    def prepare(self, rows: Iterable[Any]) -> Iterable[Any]:
        return selectors.with_changes(rows)


def _changes(fields: list[selectors.FieldChange]) -> list[Table]:
    """Table an event's changed fields.

    What had a value before is compared with it. The rest of a new record is just stated.
    """
    name, after = Column(_("Field"), attrgetter("label")), attrgetter("after")
    compared = [name, Column(_("Before"), attrgetter("before")), Column(_("After"), after)]
    tables = [
        Table(compared, [field for field in fields if field.before is not None]),
        Table([name, Column(_("Value"), after)], [f for f in fields if f.before is None]),
    ]
    return [table for table in tables if table.rows]


class OneEvent(Page):
    roles = COMPLIANCE
    template_name = "web/record.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        event = get_object_or_404(Event, pk=self.kwargs["pk"])
        record_look(self.request)
        (told,) = selectors.with_changes([event])
        shown: list[str | Column] = ["at", "actor", "member", ABOUT, WHY, DETAILS_IN_WORDS]
        sent_with = [name for name in _SENT_WITH if getattr(event, name)]
        return super().get_context_data(
            title=event,
            record=event,
            columns=resolve(Event, [*shown, *sent_with, "request_id", "address"]),
            tables=_changes(told.fields),
            buttons=self._ways_on(event),
        )

    def _ways_on(self, event: Event) -> list[Button]:
        at = {"at": show(event.at)}
        buttons = [
            Button(_("The market then"), reverse("replay", query=at)),
            Button(_("As things stood then"), reverse("as-of", query=at)),
        ]
        if event.request_id:
            same = reverse("audit", query={"q": str(event.request_id)})
            buttons.append(Button(_("All that this request did"), same))
        if event.subject_type:
            buttons.append(
                Button(_("This record's trail"), trail_of(event.subject_type, event.subject_id))
            )
            if address := _address_of(event):
                buttons.append(Button(_("Open the record"), address))
        return buttons


def _address_of(event: Event) -> str | None:
    model = apps.get_model(event.subject_type)
    if model in REGISTRY:
        page = f"admin:{event.subject_type.replace('.', '_')}_change"
        return reverse(page, args=[event.subject_id])
    record = model.objects.filter(pk=event.subject_id).first()
    return record.get_absolute_url() if hasattr(record, "get_absolute_url") else None
