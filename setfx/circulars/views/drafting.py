"""The pages on which operators write a draft."""

from dataclasses import asdict
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from setfx.circulars import regulation
from setfx.circulars.columns import shown
from setfx.circulars.law import Law, published
from setfx.circulars.models import Circular
from setfx.circulars.registry import PARAMETERS, Parameter
from setfx.circulars.regulation import Change
from setfx.circulars.services import drafts
from setfx.circulars.views.library import OfOneCircular
from setfx.core.roles import OPERATORS
from setfx.files import markup
from setfx.web.actions import ActionPage
from setfx.web.forms import DateField, Form, LineField
from setfx.web.views import Page

LONGEST_TEXT = 200_000


class MarkdownField(forms.CharField):
    """Its preview is drawn beside the form, as it is typed."""

    def __init__(self, **kwargs: Any) -> None:
        live = {"hx-post": reverse_lazy("circular-preview"), "hx-target": "#preview"}
        widget = forms.Textarea({"rows": 14, "hx-trigger": "load, input delay:300ms", **live})
        hint = _("Markdown: **bold**, *italics*, # headings, - lists, tables and links.")
        super().__init__(label=_("Text"), widget=widget, help_text=hint, **kwargs)

    def to_python(self, value: Any) -> Any:
        return super().to_python(value and value.replace("\r\n", "\n"))


class Preview(Page):
    roles = OPERATORS
    http_method_names = ["post"]

    def post(self, request: HttpRequest) -> HttpResponse:
        return HttpResponse(markup.to_html(request.POST.get("text", "")[:LONGEST_TEXT]))


class HeadingForm(Form):
    kind = forms.ChoiceField(label=_("Kind"), choices=Circular.Kind.choices)
    subject = LineField(label=_("Subject"), max_length=200)
    text = MarkdownField(max_length=LONGEST_TEXT)
    number = forms.IntegerField(label=_("Its real number"), min_value=1, max_value=99_999)
    published_on = DateField(label=_("Its real date of publication"))
    effective_on = DateField(label=_("In force from"))
    signer = LineField(label=_("Signed by"), max_length=120)
    board_minute = LineField(label=_("Board minute, if any"), max_length=120, required=False)
    replaces = forms.ModelChoiceField(
        published().defer("articles"),
        label=_("Replaces"),
        required=False,
        help_text=_("This marks it superseded. Its articles and parameters stand until changed."),
    )
    changes_limits = forms.BooleanField(
        label=_("It changes how limits work"),
        required=False,
        help_text=_("That needs notice, and a normative bulletin to go with it."),
    )

    def __init__(self, *args: Any, origin: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if origin != Circular.Origin.IMPORTED:
            del self.fields["number"], self.fields["published_on"]
        if origin != Circular.Origin.ORDINARY:
            del self.fields["changes_limits"]


class NewDraft(ActionPage):
    roles = OPERATORS
    template_name = "circulars/writing.html"
    title = _("New draft")
    intro = _("Once it is saved, you can add articles, parameters and attachments.")
    success_url = reverse_lazy("circulars")
    origin = Circular.Origin.ORDINARY

    def get_form(self, form_class: Any = None) -> Form:
        return HeadingForm(origin=self.origin, **self.get_form_kwargs())

    def perform(self, **data: Any) -> object:
        circular = drafts.draft_circular(actor=self.user, origin=self.origin, **data)
        messages.success(self.request, _("The draft is saved."))
        return redirect(circular)


class Founding(NewDraft):
    title = _("Founding circular")
    intro = _(
        "It sets the venue's opening values and its regulation, before anyone trades. "
        "It needs no notice: it can be in force the day after it is published."
    )
    origin = Circular.Origin.FOUNDING


class Import(NewDraft):
    title = _("Load a past circular")
    intro = _(
        "One that was published before this system, with its real number and dates. To load the "
        "existing regulation, add its articles to the circular that adopted it. Load the oldest "
        "first. It enters the library, marked as imported, once a second operator approves."
    )
    origin = Circular.Origin.IMPORTED


class NewBulletin(OfOneCircular, NewDraft):
    roles = OPERATORS
    title = _("Draft its normative bulletin")
    intro = _("It is approved by itself, and published with the circular.")

    def get_initial(self) -> dict[str, Any]:
        same = {name: getattr(self.subject, name) for name in ("subject", "effective_on", "signer")}
        return same | {"kind": Circular.Kind.NORMATIVE}

    def perform(self, **data: Any) -> object:
        return super().perform(accompanies=self.subject, **data)


class DraftPage(OfOneCircular, ActionPage):
    """Its form carries the version that was read, so that it can't undo a colleague's change."""

    roles = OPERATORS

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        drafts.require_stage(self.subject, Circular.Stage.DRAFT)
        return super().get(request)

    def build_form(self, **kwargs: Any) -> Form:
        return self.form_class(**kwargs)

    def get_form(self, form_class: Any = None) -> Form:
        form, version = self.build_form(**self.get_form_kwargs()), self.subject.version
        form.fields["version"] = forms.IntegerField(widget=forms.HiddenInput, initial=version)
        return form


class Edit(DraftPage):
    template_name = "circulars/writing.html"
    title = _("Edit the text")

    def get_initial(self) -> dict[str, Any]:
        return {name: getattr(self.subject, name) for name in HeadingForm.base_fields}

    def build_form(self, **kwargs: Any) -> Form:
        return HeadingForm(origin=self.subject.origin, **kwargs)

    def perform(self, **data: Any) -> object:
        drafts.edit_draft(circular=self.subject, actor=self.user, **data)
        return _("The draft is saved.")


class ExplainedForm(Form):
    explanation = forms.CharField(
        label=_("Explanation"), widget=forms.Textarea({"rows": 3}), max_length=2000
    )


class ArticleForm(ExplainedForm):
    number = forms.CharField(label=_("Number"), max_length=40, help_text=_("Such as 2.2.3."))
    action = forms.ChoiceField(
        label=_("Change"),
        widget=forms.RadioSelect,
        choices=[
            (regulation.ADD, _("Add it")),
            (regulation.AMEND, _("Amend it")),
            (regulation.REPEAL, _("Repeal it")),
        ],
    )
    title = LineField(label=_("Title"), max_length=regulation.LONGEST_TITLE, required=False)
    text = MarkdownField(max_length=regulation.LONGEST_TEXT, required=False)
    field_order = ["number", "action", "title", "text", "explanation"]


class ChangeArticle(DraftPage):
    template_name = "circulars/article_form.html"
    title = _("Change an article")
    form_class = ArticleForm

    @cached_property
    def standing(self) -> dict[str, Change]:
        versions = Law().articles_on(self.subject.effective_on)
        return {number: version.change for number, version in versions.items()}

    def get_initial(self) -> dict[str, Any]:
        number = self.request.GET.get("number", "")
        if number in self.subject.articles:
            return self.subject.articles[number] | {"number": number}
        if number in self.standing:
            return asdict(self.standing[number]) | {"action": regulation.AMEND, "explanation": ""}
        return {"action": regulation.ADD}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        old = self.standing.get(self.request.GET.get("number", ""))
        return super().get_context_data(standing=self.standing.values(), old=old, **kwargs)

    def perform(self, **data: Any) -> object:
        version = data.pop("version")
        drafts.change_articles(
            circular=self.subject,
            changes=[Change(**data)],
            actor=self.user,
            version=version,
            overwrite=data["number"] == self.request.GET.get("number"),
        )
        return _("The draft is saved.")


def _parameter_field(parameter: Parameter[Any], new: str | None) -> Any:
    usual: dict[str, Any] = {"label": parameter.title, "required": False}
    if parameter.choices:
        choices = [("", ""), *parameter.choices.items()]
        return forms.ChoiceField(choices=choices, initial=new, **usual)
    return forms.CharField(max_length=80, initial=new and shown(parameter.name, new), **usual)


class SetParameters(DraftPage):
    template_name = "circulars/parameters_form.html"
    title = _("Set parameters")
    intro = _("Fill in only those that change. Empty a box to take its change out of the draft.")

    def build_form(self, **kwargs: Any) -> Form:
        form, circular = Form(**kwargs), self.subject
        for name, old in Law().values_on(circular.effective_on).items():
            if circular.kind == Circular.Kind.CIRCULAR or PARAMETERS[name].by_bulletin:
                new = circular.parameters.get(name)
                field = _parameter_field(PARAMETERS[name], new)
                field.meaning, field.old = PARAMETERS[name].meaning, shown(name, old)
                form.fields[name] = field
        return form

    def perform(self, **data: Any) -> object:
        version, values = data.pop("version"), {name: text for name, text in data.items() if text}
        drafts.set_parameters(
            circular=self.subject, values=values, actor=self.user, version=version
        )
        return _("The draft is saved.")


class FileForm(Form):
    file = forms.FileField(label=_("File"), help_text=_("Of any kind, up to 5 MB."))


class Attach(DraftPage):
    title = _("Attach a file")
    form_class = FileForm

    def perform(self, **data: Any) -> object:
        name, content = data["file"].name, data["file"].read()
        drafts.attach_file(circular=self.subject, name=name, content=content, actor=self.user)
        return _("The draft is saved.")


class Remove(OfOneCircular, ActionPage):
    roles = OPERATORS
    title = submit = _("Take out")

    def perform(self, **data: Any) -> object:
        drafts.remove_part(circular=self.subject, key=self.kwargs["key"], actor=self.user)
        return _("The draft is saved.")
