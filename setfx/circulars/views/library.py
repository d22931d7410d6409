"""The library, one circular, and what members do with it."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from setfx.audit.views import history_table
from setfx.circulars import files, providers, selectors
from setfx.circulars.columns import RESETTINGS, STATE, link
from setfx.circulars.law import Law, State
from setfx.circulars.models import Circular
from setfx.circulars.services import publishing, replies, vetting
from setfx.circulars.views.feed import feed_address
from setfx.circulars.views.regulation import side_by_side
from setfx.core import clock
from setfx.core.periods import date_of
from setfx.core.roles import EVERYONE, MEMBER_ROLES, OPERATORS, SUPERVISORS
from setfx.core.tables import Badge, Button, Column, Link, Table, resolve
from setfx.members.models import User
from setfx.web import errors
from setfx.web.actions import ActionPage
from setfx.web.downloads import download
from setfx.web.forms import Form
from setfx.web.views import ListPage, Page


class CircularFilter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(label=_("State"), choices=State.choices)

    class Meta:
        model = Circular
        fields = ("kind", "origin")


def _mark(circular: Any) -> object:
    return Badge(_("Imported")) if circular.is_imported else None


def _own_mark(circular: Any) -> object:
    if circular.is_imported or not circular.is_published:
        return _mark(circular)
    if circular.is_acknowledged:
        return Badge(_("Acknowledged"), "good")
    return Badge(_("To acknowledge"), "bad")


class Library(ListPage):
    roles = EVERYONE
    title = _("Circulars")
    intro = _("Circulars and bulletins change the regulation and the venue's parameters.")
    empty = _("Nothing has been published yet. Operators draft circulars here.")
    search_fields = selectors.SEARCHED
    filterset = CircularFilter
    more_columns = ("signer", "board_minute")

    def rows(self) -> QuerySet[Circular]:
        note = Column(_("Note"), _own_mark if self.user.member else _mark)
        name = Column(_("Number"), link)
        self.columns = (name, "subject", "published_on", "effective_on", STATE, note)
        return selectors.circulars_seen_by(self.user).defer("text", "articles")

    def buttons(self) -> Sequence[Button]:
        buttons = [Button(_("Atom feed"), feed_address(self.user))]
        if self.user.has_role(*OPERATORS):
            if not selectors.own_circulars().exists():
                buttons.append(Button(_("Founding circular"), reverse("circular-founding")))
            buttons.append(Button(_("Load a past circular"), reverse("circular-import")))
            buttons.append(Button(_("New draft"), reverse("circular-new"), "primary"))
        return buttons


def unpublished(viewer: User) -> Table:
    """List those open for comments or approved. Other drafts wait for a second person."""
    rows = selectors.circulars_seen_by(viewer).filter(Q(state__in=[State.OPEN, "approved"]))
    columns = resolve(Circular, [Column(_("Number"), link), "subject", "effective_on", STATE])
    return Table(columns, rows.defer("text", "articles")[:5], title=_("Circulars under way"))


class OfOneCircular(Page):
    roles = EVERYONE

    @cached_property
    def subject(self) -> Circular:
        return selectors.circular_for(self.user, self.kwargs["pk"])

    def get_success_url(self) -> str:
        return self.subject.get_absolute_url()

    def further_tables(self) -> list[Table]:
        """Give the tables that only the staff see: those of its rehearsals."""
        if not self.user.has_role(*SUPERVISORS):
            return []
        return list(filter(None, [providers.rehearsals(self.subject, self.user)]))

    def address(self, action: str, *more: object, **query: str) -> str:
        return reverse(f"circular-{action}", args=[self.subject.pk, *more], query=query)


class CircularPage(OfOneCircular):
    template_name = "circulars/circular.html"

    @property
    def is_editable(self) -> bool:
        return self.user.has_role(*OPERATORS) and self.subject.stage == Circular.Stage.DRAFT

    def buttons(self) -> Sequence[Button]:
        circular: Any = self.subject
        buttons = [Button("PDF", self.address("pdf"))]
        if self.user.has_role(*OPERATORS):
            buttons += self._next_steps()
        elif self.user.member and circular.state == State.OPEN:
            buttons.append(Button(MakeComment.title, self.address("comment"), "primary"))
        elif self.user.member and selectors.to_acknowledge(self.user.member).filter(pk=circular.pk):
            buttons.append(Button(Acknowledge.title, self.address("acknowledge"), "primary", True))
        return buttons

    def _next_steps(self) -> Iterator[Button]:
        circular = self.subject
        if circular.parameters and circular.stage in {"draft", "approved"}:
            yield Button(_("Rehearse on past days"), self.address("rehearse"))
        if circular.stage == Circular.Stage.DRAFT:
            yield Button(_("Discard"), self.address("discard"), "danger")
            if not circular.is_imported:
                yield Button(_("Open to members' comments"), self.address("open"))
            if not publishing.approval_refusal(circular, self.user):
                yield Button(
                    _("Approve"), self.address("approve", v=str(circular.version)), "primary"
                )
        elif circular.stage == Circular.Stage.APPROVED:
            yield Button(_("Return to draft"), self.address("return"))
            yield from self._missing_bulletin()
            if not circular.accompanies:
                yield Button(_("Publish"), self.address("publish"), "primary")
        elif any(given is None for _member, given in self._acknowledgements):
            yield Button(
                _("Remind those who haven't acknowledged"), self.address("remind"), "", True
            )

    def _editing(self) -> Iterator[Button]:
        circular = self.subject
        yield Button(_("Edit the text"), self.address("edit"))
        if circular.kind == Circular.Kind.CIRCULAR:
            yield Button(_("Change an article"), self.address("article"))
            yield Button(_("Load articles"), self.address("articles"))
        if not circular.is_imported:
            yield Button(_("Set parameters"), self.address("parameters"))
        yield Button(_("Attach a file"), self.address("attach"))
        yield from self._missing_bulletin()

    def _missing_bulletin(self) -> Iterator[Button]:
        if selectors.changes_limits(self.subject) and not selectors.bulletin_of(self.subject):
            yield Button(_("Draft its normative bulletin"), self.address("bulletin"), "primary")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        circular, law = self.subject, Law()
        context = {
            "title": f"{circular} · {circular.subject}",
            "record": circular,
            "columns": [c for c in self._particulars() if c.read(circular)],
            "articles": [side_by_side(pair) for pair in selectors.rewordings(circular, law)],
            "tables": [*self.further_tables(), *(t for t in self._tables(law) if t.rows)],
            "comments": selectors.comments_seen_by(self.user, circular),
            "is_operator": self.user.has_role(*OPERATORS),
        }
        if self.is_editable:
            context["editing"] = list(self._editing())
            context["waits"] = publishing.approval_refusal(circular, self.user)
        if self.user.has_role(*SUPERVISORS) and circular.stage in {"draft", "approved"}:
            on = (circular.publish_at and date_of(circular.publish_at)) or clock.today()
            refusals = [*vetting.obstacles(circular, on), *vetting.bulletin_obstacles(circular, on)]
            context["obstacles"] = [errors.explain(refusal) for refusal in refusals]
        return super().get_context_data(**context)

    def _particulars(self) -> list[Column]:
        shown: list[str | Column] = [STATE, "published_on", "effective_on", "comments_until"]
        shown += ["signer", "board_minute"]
        shown += [
            Column(_("Origin"), lambda c: c.origin != "ordinary" and Badge(c.get_origin_display())),
            Column(_("Changes how limits work"), selectors.changes_limits),
            Column(_("Replaces"), lambda c: link(c.replaces)),
        ]
        other = self.subject.accompanies or selectors.bulletin_of(self.subject)
        if other and selectors.circulars_seen_by(self.user).filter(pk=other.pk).exists():
            shown.append(Column(_("Goes with"), lambda c: link(other)))
        if self.user.has_role(*SUPERVISORS):
            shown += ["author", "approver"]
            shown += [] if self.subject.is_published else ["publish_at"]
        elif given := self.subject.acknowledgements.filter(member=self.user.member).first():
            shown.append(Column(_("Acknowledged"), lambda c: [given.user, given.at]))
        return resolve(Circular, shown)

    def _tables(self, law: Law) -> Iterator[Table]:
        circular = self.subject
        yield Table(RESETTINGS, selectors.resettings(circular, law), title=_("Parameters"))
        columns = [
            Column(_("File"), lambda file: Link(file[0], self.address("file", file[1]))),
            Column("SHA-256", lambda file: file[1]),
        ]

        def remove(file: tuple[str, str]) -> list[Button]:
            return [Button(_("Take out"), self.address("remove", file[1]), post=True)]

        attached = list(circular.files.items())
        yield Table(columns, attached, "", _("Attachments"), remove if self.is_editable else None)
        if self.user.has_role(*SUPERVISORS):
            columns = [
                Column(_("Member"), lambda row: row[0].title),
                Column(
                    _("Acknowledged"), lambda r: r[1].at if r[1] else Badge(_("Not yet"), "bad")
                ),
                Column(_("Who"), lambda row: row[1] and row[1].user),
            ]
            yield Table(columns, self._acknowledgements, title=_("Acknowledgements"))
            yield history_table(circular)

    @cached_property
    def _acknowledgements(self) -> list[Any]:
        is_due = self.subject.is_published and not self.subject.is_imported
        return selectors.acknowledgements(self.subject) if is_due else []


class Document(OfOneCircular):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return download(files.name_of(self.subject), files.as_pdf(self.subject), "application/pdf")


class Attachment(OfOneCircular):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        name, content = selectors.attachment(self.subject, kwargs["key"])
        return download(name, content, "application/octet-stream")


class CommentForm(Form):
    text = forms.CharField(label=_("Comment"), widget=forms.Textarea({"rows": 8}))


class MakeComment(OfOneCircular, ActionPage):
    roles = MEMBER_ROLES
    title = _("Send a comment")
    submit = _("Send")
    intro = _("Only your member and the venue's staff will see it.")
    form_class = CommentForm

    def perform(self, **data: Any) -> object:
        replies.comment_on(circular=self.subject, actor=self.user, **data)
        return _("Your comment is in.")


class Acknowledge(OfOneCircular, ActionPage):
    minds_changes = False
    roles = MEMBER_ROLES
    title = submit = _("Acknowledge receipt")

    def perform(self, **data: Any) -> object:
        replies.acknowledge(circular=self.subject, actor=self.user)
        return _("It is acknowledged, for your whole member.")
