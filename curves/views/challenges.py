"""Challenges of a published tenor, for the member that filed each and for the staff."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from curves.models import Challenge, Publication
from curves.selectors.published import latest_publication
from curves.services import challenges
from setfx.audit.views import history_table
from setfx.core.display import show
from setfx.core.roles import MEMBER_ROLES, OPERATORS, SUPERVISORS, Roles
from setfx.core.tables import Badge, Button, Column, Link, Tone, resolve
from setfx.web.actions import ActionPage
from setfx.web.forms import Form, LineField
from setfx.web.views import ListPage, Page

READERS: Roles = (*MEMBER_ROLES, *SUPERVISORS)
_TONES: dict[str, Tone] = {"open": "warn", "correcting": "warn", "corrected": "good"}
_STATE = Column(_("State"), lambda c: Badge(c.get_status_display(), _TONES.get(c.status, "plain")))


def _text_field(label: Any, help_text: Any) -> LineField:
    box = forms.Textarea({"rows": 4})
    return LineField(
        label=label, help_text=help_text, max_length=challenges.LONGEST_TEXT, widget=box
    )


def answer_field() -> LineField:
    return _text_field(_("Answer to the member"), _("It must not say who quoted or traded."))


class Challenges(ListPage):
    roles = READERS
    title = _("Challenges")
    intro = _("Only the member that filed one, and the venue's staff, can see it.")
    empty = _("A member challenges a tenor from the page of the published curve.")
    columns = (
        Column(_("Curve"), lambda challenge: Link(challenge, challenge.get_absolute_url())),
        "member",
        "at",
        "answer_by",
        _STATE,
    )
    more_columns = ("grounds", "answer")
    search_fields = ("grounds", "member__code", "publication__day__date")
    filter_fields = ("status",)

    def rows(self) -> QuerySet[Challenge]:
        return challenges.challenges_seen_by(self.user)


class ChallengeForm(Form):
    tenor = forms.ChoiceField(label=_("Tenor"))
    grounds = _text_field(_("Grounds"), _("Say what you think the figure should be, and why."))


class NewChallenge(ActionPage):
    roles = MEMBER_ROLES
    title = submit = _("Challenge a tenor")
    form_class = ChallengeForm

    @cached_property
    def subject(self) -> Publication:
        return challenges.challengeable(self.kwargs["date"])

    def get_success_url(self) -> str:
        return reverse("curve", args=[self.kwargs["date"]])

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form()
        figures = self.subject.points.items()
        form.fields["tenor"].choices = [(t, f"{t} · {show(point.points)}") for t, point in figures]
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        text = _("You can until %(until)s. Only your member and the venue's staff will see it.")
        intro = text % {"until": show(challenges.last_moment(self.subject))}
        return super().get_context_data(intro=intro, **kwargs)

    def perform(self, **data: Any) -> object:
        filed = challenges.challenge_tenor(on=self.kwargs["date"], actor=self.user, **data)
        messages.success(self.request, _("Your challenge is in, and the operators have been told."))
        return redirect(filed)


class _OfOneChallenge(Page):
    @cached_property
    def subject(self) -> Challenge:
        return get_object_or_404(challenges.challenges_seen_by(self.user), pk=self.kwargs["pk"])

    @cached_property
    def latest(self) -> Publication:
        return latest_publication(self.subject.publication.day_id) or self.subject.publication

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        challenge, tenor = self.subject, self.subject.tenor
        curve = reverse("curve", args=[self.latest.day_id])
        told: list[str | Column] = [
            _STATE,
            Column(_("Points challenged"), lambda c: c.publication.points_at(tenor)),
            Column(_("Points now"), lambda c: Link(self.latest.points_at(tenor), curve)),
            *("member", "author", "at", "answer_by", "grounds"),
            *(["answer"] if challenge.answer else []),
        ]
        shown = {"subject": challenge, "record": challenge, "columns": resolve(Challenge, told)}
        return super().get_context_data(**shown | kwargs)


class ChallengePage(_OfOneChallenge):
    roles = READERS
    template_name = "web/record.html"
    title = _("Challenge")

    def buttons(self) -> Sequence[Button]:
        challenge, query = self.subject, {"tenor": self.subject.tenor}
        if self.user.member:
            return []
        explain = reverse("admin:curves_publication_explain", args=[self.latest.pk], query=query)
        buttons = [Button(_("How the figure was made"), explain)]
        if challenge.correction_id:
            url = reverse("admin:curves_correction_change", args=[challenge.correction_id])
            buttons.append(Button(_("See the correction"), url))
        if challenge.status == Challenge.Status.OPEN and self.user.has_role(*OPERATORS):
            query["challenge"] = str(challenge.pk)
            url = reverse("admin:curves_publication_correct", args=[self.latest.pk], query=query)
            buttons.append(Button(Uphold.title, reverse("challenge-uphold", args=[challenge.pk])))
            buttons.append(Button(_("Propose a correction"), url, "primary"))
        return buttons

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            tables=[] if self.user.member else [history_table(self.subject)]
        )


class UpholdForm(Form):
    answer = answer_field()


class Uphold(_OfOneChallenge, ActionPage):
    roles = OPERATORS
    title = submit = _("Uphold the figure")
    form_class = UpholdForm

    def get_success_url(self) -> str:
        return self.subject.get_absolute_url()

    def perform(self, **data: Any) -> object:
        self.form.ask_again(challenges.questions_about_answer(self.subject, data["answer"]))
        challenges.uphold(challenge=self.subject, actor=self.user, names_nobody=True, **data)
        return _("The member has been told of your answer.")
