"""The pages on which operators move a circular on."""

from functools import cached_property
from typing import Any

from django import forms
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from setfx.circulars import selectors
from setfx.circulars.models import Comment
from setfx.circulars.services import publishing, replies
from setfx.circulars.views.drafting import DraftPage
from setfx.circulars.views.library import OfOneCircular
from setfx.core.roles import OPERATORS
from setfx.core.tables import resolve
from setfx.web.actions import ActionPage
from setfx.web.forms import DateField, DateTimeField, Form, ReasonForm


class _Step(OfOneCircular, ActionPage):
    roles = OPERATORS


class OpenForm(Form):
    until = DateField(label=_("Last day for comments"))


class Open(_Step):
    title = submit = _("Open to members' comments")
    intro = _("Members are told. From now on they see this draft, and any change that you make.")
    form_class = OpenForm

    def perform(self, **data: Any) -> object:
        publishing.open_for_comments(circular=self.subject, actor=self.user, **data)
        return _("Members can now comment.")


class Approve(DraftPage):
    title = submit = _("Approve")
    intro = _("You approve the draft as you last read it. After this, it can't be changed.")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(table=next(iter(self.further_tables()), None), **kwargs)

    def get_initial(self) -> dict[str, Any]:
        return {"version": self.request.GET.get("v", self.subject.version)}

    def perform(self, **data: Any) -> object:
        publishing.approve_circular(circular=self.subject, actor=self.user, **data)
        return _("It is approved.")


class Return(_Step):
    title = submit = _("Return to draft")
    intro = _("This undoes its approval, and any scheduled publication.")
    form_class = ReasonForm

    def perform(self, **data: Any) -> object:
        publishing.return_to_draft(circular=self.subject, actor=self.user, **data)
        return _("It is a draft again.")


class Discard(_Step):
    title = submit = _("Discard")
    intro = _("It stays on record, and will never be published. Nor will its bulletin.")
    form_class = ReasonForm
    danger = True

    def perform(self, **data: Any) -> object:
        publishing.discard_draft(circular=self.subject, actor=self.user, **data)
        return _("It has been discarded.")


class PublishForm(Form):
    at = DateTimeField(
        label=_("When"), required=False, help_text=_("Leave it empty to publish now.")
    )


class Publish(_Step):
    title = submit = _("Publish")
    intro = _("It gets its number and goes to every member. What is published never changes.")
    form_class = PublishForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if not selectors.own_circulars().exists():
            warning = _(
                "This is the venue's first publication. Load any past circulars before it: each "
                "series goes on from its highest number, and a higher one can't be loaded later."
            )
            kwargs["intro"] = f"{self.intro} {warning}"
        return super().get_context_data(**kwargs)

    def perform(self, **data: Any) -> object:
        circular = publishing.publish_circular(circular=self.subject, actor=self.user, **data)
        return _("It is published.") if circular.is_published else _("Publication scheduled")


class Remind(_Step):
    title = submit = _("Remind those who haven't acknowledged")

    def perform(self, **data: Any) -> object:
        count = replies.remind_members(circular=self.subject, actor=self.user)
        return _("Members reminded: %(count)s.") % {"count": count}


class AnswerForm(Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    answer = forms.CharField(label=_("Answer"), widget=forms.Textarea({"rows": 8}))


class Answer(_Step):
    title = _("Answer a comment")
    form_class = AnswerForm

    @cached_property
    def comment(self) -> Comment:
        return get_object_or_404(self.subject.comments, pk=self.kwargs["comment"])

    def get_initial(self) -> dict[str, Any]:
        return {"answer": self.comment.answer, "version": self.comment.version}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        columns = resolve(Comment, ["member", "at", "text"])
        return super().get_context_data(record=self.comment, columns=columns, **kwargs)

    def perform(self, **data: Any) -> object:
        replies.answer_comment(comment=self.comment, actor=self.user, **data)
        return _("The member has been told of your answer.")
