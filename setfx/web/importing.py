"""The one way in which a page takes a file: read it, preview it, then apply all of it or none.

`ReadPage` takes the file, and `PreviewPage` shows it, asks its questions and applies it. Between
the two, an operator's file is stored, and a member's rows travel in the form of a `CarriedPreview`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

from django import forms
from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from pydantic import TypeAdapter

from setfx.core.display import show
from setfx.core.refusals import Fault, Refusal
from setfx.core.tables import Button, Column, Table
from setfx.core.words import Message
from setfx.web import downloads
from setfx.web.actions import ActionPage
from setfx.web.errors import explain
from setfx.web.forms import Form, unsign

Row = TypeVar("Row")


@dataclass(frozen=True)
class Preview:
    """What a file would do, with the venue as it is now."""

    columns: Sequence[Column]
    rows: Sequence[Any]
    """Those that it would add or change."""
    questions: Sequence[Message] = ()
    """What looks like a slip. Nothing is applied until its user says that it isn't."""
    notes: Sequence[Message] = ()
    title: object = _("What we understood")


class ReadPage(ActionPage):
    """Takes a file, with whatever else its `form_class` asks."""

    submit = _("Read the file")
    file_label: Any = _("File")
    template_route = ""
    """The name of the route that gives an empty file to fill in."""

    def read(self, content: bytes, name: str, **answers: Any) -> HttpResponse:
        """Have a service check the file, and lead to its preview. A refusal lists every fault."""
        raise NotImplementedError

    def buttons(self) -> Sequence[Button]:
        route = self.template_route
        return downloads.template_buttons(route, *self.kwargs.values()) if route else ()

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        form.fields = {"file": forms.FileField(label=self.file_label), **form.fields}
        return form

    def perform(self, **data: Any) -> object:
        file = data.pop("file")
        return self.read(file.read(), file.name, **data)


class PreviewPage(ActionPage):
    template_name = "web/import.html"
    submit = _("Apply all of them")
    most_rows_shown: ClassVar[int | None] = None
    """Given for files that can be long. Their form then stands above the rows."""

    def preview(self) -> Preview:
        """Check the rows against the venue again, since it may have changed."""
        raise NotImplementedError

    def apply(self, **answers: Any) -> object:
        """Call the service that stores all of the rows or none. Give what `perform` would."""
        raise NotImplementedError

    @property
    def can_apply(self) -> bool:
        return True

    @cached_property
    def _previewed(self) -> Preview:
        return self.preview()

    @property
    def _questioned(self) -> dict[str, object]:
        """Give what the tick answers: the rows' questions, whatever else is then typed."""
        return {"rows": list(map(str, self._previewed.questions))}

    def perform(self, **data: Any) -> object:
        self.form.questioned = self._questioned
        self.form.ask_again(self._previewed.questions)
        return self.apply(**data)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        form = kwargs.pop("form", None) or self.form_class({})
        return super().get_context_data(form=form, **self.preview_context(form) | kwargs)

    def preview_context(self, form: Form) -> dict[str, Any]:
        try:
            shown = self._previewed
        except Refusal as refusal:
            return {"refusal": form.non_field_errors() or explain(refusal)}
        form.questions, form.questioned = shown.questions, self._questioned
        notes, rows = list(shown.notes), shown.rows[: self.most_rows_shown]
        if len(rows) < len(shown.rows):
            text = _("Here are %(shown)s of its %(count)s new rows.")
            notes.append(Message(text, shown=len(rows), count=len(shown.rows)))
        empty = _("All of it is already there, so it adds nothing.")
        return {
            "can_apply": rows and self.can_apply,
            "notes": list(map(show, notes)),
            "table": Table(shown.columns, rows, empty, shown.title),
        }


class CarriedPreview(PreviewPage, Generic[Row]):
    """A preview of rows that are stored nowhere: its own form carries them, signed."""

    http_method_names = ["post"]
    row_type: Any
    rows_field = "rows"
    """The name of the hidden field."""
    route: str
    """The name of this page's own route."""
    read_route: str
    """The name of the route of its `ReadPage`."""

    @classmethod
    def offer(
        cls, request: HttpRequest, rows: Sequence[Row], remarks: Sequence[Fault], **answers: Any
    ) -> HttpResponse:
        """Answer a `ReadPage` with the preview. `answers` fill in its form's other fields."""
        page = cls()
        page.setup(request)
        page.rows = list(rows)
        written = cls._adapter().dump_python(page.rows, mode="json")
        data = {cls.rows_field: signing.dumps(written, salt=cls.route), **answers}
        form = page._with_rows_field(cls.form_class(data, initial=data))
        told = [show(remark.message) for remark in remarks]
        return page.render_to_response(page.get_context_data(form=form, remarks=told))

    @cached_property
    def rows(self) -> list[Row]:
        signed = self.request.POST.get(self.rows_field, "")
        return self._adapter().validate_python(unsign(signed, self.route))

    def get_form(self, form_class: Any = None) -> Any:
        return self._with_rows_field(super().get_form())

    def perform(self, **data: Any) -> object:
        del data[self.rows_field]
        return super().perform(**data)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        links = {"action": reverse(self.route), "back": reverse(self.read_route)}
        return super().get_context_data(**links, **kwargs)

    @classmethod
    def _adapter(cls) -> TypeAdapter[list[Row]]:
        return TypeAdapter(list[cls.row_type])  # type: ignore[name-defined]

    def _with_rows_field(self, form: Any) -> Any:
        form.fields[self.rows_field] = forms.CharField(widget=forms.HiddenInput)
        return form
