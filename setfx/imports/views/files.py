"""Bringing a file, looking at what it holds, and importing it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from setfx.core.display import in_this_language
from setfx.core.refusals import nothing_here, wrong_role
from setfx.core.roles import OPERATORS, SUPERVISORS
from setfx.core.tables import Badge, Button, Column, Link, Meter, Tone, resolve
from setfx.imports import services
from setfx.imports.kinds import IMPORTERS
from setfx.imports.kinds.base import Importer
from setfx.imports.models import Import
from setfx.web import downloads
from setfx.web.forms import Form, ReasonForm
from setfx.web.importing import Preview, PreviewPage, ReadPage
from setfx.web.views import ListPage, Page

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


class Bring(_OfOneKind, ReadPage):
    form_class = ReasonForm
    template_route = "import-template"
    success_url = reverse_lazy("imports")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        title = _("Import: %(kind)s") % {"kind": self.kind.title}
        return super().get_context_data(title=title, intro=self.kind.intro, **kwargs)

    def read(self, content: bytes, name: str, **answers: Any) -> HttpResponse:
        importer = services.check_file(kind=self.kind.name, data=content, actor=self.user)
        file: dict[str, Any] = {"name": name, "data": content, "actor": self.user}
        return redirect(services.keep_file(importer=importer, **file | answers))


class Job(PreviewPage):
    """The preview of a file that has been read, and then its progress and its outcome."""

    roles = SUPERVISORS
    template_name = "imports/job.html"
    live_template = "imports/progress.html"
    title = _("Import")
    submit = _("Import all of it")
    most_rows_shown = 100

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
        is_sent_again = self.subject.status != Import.Status.READ
        return redirect(self.subject) if is_sent_again else super().post(request)

    def buttons(self) -> Sequence[Button]:
        buttons = [Button(Imports.title, reverse("imports"))]
        if waiting := self.subject.intervention:
            buttons.append(Button(_("Intervention"), waiting.get_absolute_url(), "primary"))
        return buttons

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        terms = resolve(Import, [_STATE, _KIND, "at", "by", "reason", "new", "known"])
        return super().get_context_data(record=self.subject, columns=terms, **kwargs)

    def preview_context(self, form: Form) -> dict[str, Any]:
        job = self.subject
        if job.status == Import.Status.READ:
            return super().preview_context(form)
        is_queued = job.status == Import.Status.QUEUED
        progress = Meter(services.rows_done(job), job.new) if is_queued else None
        return {"notes": list(map(in_this_language, job.notes)), "progress": progress}

    @property
    def can_apply(self) -> bool:
        return self.subject.by == self.user

    def preview(self) -> Preview:
        importer = self.importer
        return Preview(importer.columns, importer.new, importer.questions, importer.all_notes)

    def apply(self, **answers: Any) -> object:
        is_long = len(self.importer.new) > self.importer.most_at_once
        start = services.queue_import if is_long else services.run_import
        return redirect(start(job=self.subject, actor=self.user))
