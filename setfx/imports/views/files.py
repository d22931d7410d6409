"""Bringing a file, looking at what it holds, and importing it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from setfx.core.display import in_this_language, show
from setfx.core.refusals import Refusal, nothing_here, wrong_role
from setfx.core.roles import OPERATORS, SUPERVISORS
from setfx.core.tables import Badge, Button, Column, Link, Meter, Table, Tone, resolve
from setfx.core.words import Message
from setfx.imports import services
from setfx.imports.kinds import IMPORTERS
from setfx.imports.kinds.base import Importer
from setfx.imports.models import Import
from setfx.web import downloads
from setfx.web.errors import explain
from setfx.web.forms import Form, ReasonForm
from setfx.web.views import ActionPage, ListPage, Page

_ROWS_SHOWN = 100
_TONES: dict[str, Tone] = {"done": "good", "refused": "bad", "referred": "warn", "queued": "warn"}
_KIND = Column(_("Kind"), lambda job: IMPORTERS[job.kind].title)
_STATE = Column(_("State"), lambda j: Badge(j.get_status_display(), _TONES.get(j.status, "plain")))


class Imports(ListPage):
    roles = SUPERVISORS
    title = _("Imports")
    intro = _("You see each file first. Then all of it is imported, or none.")
    empty = _("Each file that an operator brings appears here.")
    columns = (
        Column(_("File"), lambda job: Link(job.name, job.get_absolute_url())),
        *(_KIND, "at", "by", "reason", "new", "known", _STATE),
    )
    search_fields = ("name", "reason")
    filter_fields = ("status",)

    def rows(self) -> QuerySet[Import]:
        return Import.objects.select_related("by")

    def buttons(self) -> Sequence[Button]:
        kinds = IMPORTERS.values() if self.user.has_role(*OPERATORS) else ()
        return [Button(kind.title, reverse("import", args=[kind.name])) for kind in kinds]


class _OfOneKind(Page):
    roles = OPERATORS

    @property
    def kind(self) -> type[Importer]:
        if self.kwargs["name"] not in IMPORTERS:
            raise nothing_here()
        return IMPORTERS[self.kwargs["name"]]


class Template(_OfOneKind):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        sheets, is_book = self.kind.template(), kwargs["kind"] == "xlsx"
        return downloads.workbook(self.kind.name, kwargs["kind"], sheets if is_book else sheets[:1])


class FileForm(ReasonForm):
    file = forms.FileField(label=_("File"))


class Bring(_OfOneKind, ActionPage):
    submit = _("Read the file")
    form_class = FileForm
    success_url = reverse_lazy("imports")

    def buttons(self) -> Sequence[Button]:
        return downloads.template_buttons("import-template", self.kind.name)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        title = _("Import: %(kind)s") % {"kind": self.kind.title}
        return super().get_context_data(title=title, intro=self.kind.intro, **kwargs)

    def perform(self, **data: Any) -> object:
        file = {"data": data["file"].read(), "actor": self.user}
        importer = services.check_file(kind=self.kind.name, **file)
        name, reason = data["file"].name, data["reason"]
        return redirect(services.keep_file(importer=importer, name=name, reason=reason, **file))


class Job(ActionPage):
    """The preview of a file that has been read, and then its progress and its outcome."""

    roles = SUPERVISORS
    template_name = "imports/job.html"
    live_template = "imports/progress.html"
    title = _("Import")

    @cached_property
    def subject(self) -> Import:
        return get_object_or_404(Import, pk=self.kwargs["pk"])

    @cached_property
    def importer(self) -> Importer:
        return services.read_again(self.subject, self.subject.by)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        answer = super().get(request)
        if self.is_refresh and self.subject.status != Import.Status.QUEUED:
            answer["HX-Refresh"] = "true"
        return answer

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if not self.user.has_role(*OPERATORS):
            raise wrong_role()
        return super().post(request)

    def buttons(self) -> Sequence[Button]:
        buttons = [Button(Imports.title, reverse("imports"))]
        if waiting := self.subject.intervention:
            buttons.append(Button(_("Intervention"), waiting.get_absolute_url(), "primary"))
        return buttons

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        job = self.subject
        terms = resolve(Import, [_STATE, _KIND, "at", "by", "reason", "new", "known"])
        shown = {"record": job, "columns": terms, "notes": list(map(in_this_language, job.notes))}
        if job.status == Import.Status.QUEUED:
            shown["progress"] = Meter(services.rows_done(job), job.new)
        elif job.status == Import.Status.READ:
            shown |= self._preview(kwargs.pop("form", Form({})))
        return super().get_context_data(**shown | kwargs)

    def _preview(self, form: Form) -> dict[str, Any]:
        try:
            importer = self.importer
        except Refusal as refusal:
            return {"notes": explain(refusal)}
        form.questions = importer.questions if form.is_valid() else ()
        notes = [*importer.notes, *(remark.message for remark in importer.remarks[:20])]
        if len(importer.new) > _ROWS_SHOWN:
            text = _("Here are %(shown)s of its %(count)s new rows.")
            notes.append(Message(text, shown=_ROWS_SHOWN, count=len(importer.new)))
        empty = _("All of it is already there, so it adds nothing.")
        return {
            "form": form,
            "can_apply": importer.new and self.subject.by == self.user,
            "notes": list(map(show, notes)),
            "table": Table(
                importer.columns, importer.new[:_ROWS_SHOWN], empty, _("What we understood")
            ),
        }

    def perform(self, **data: Any) -> object:
        job = self.subject
        if job.status == Import.Status.READ:
            self.form.ask_again(self.importer.questions)
            is_long = len(self.importer.new) > self.importer.most_at_once
            (services.queue_import if is_long else services.run_import)(job=job, actor=self.user)
        return redirect(job)
