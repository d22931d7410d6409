"""The messages that reached the mailbox, for staff and for the member that sent each."""

from collections.abc import Iterator, Sequence
from datetime import time
from functools import cached_property
from operator import attrgetter
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import F, QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from curves.mailbox import held, intake, usual
from curves.mailbox.models import Letter
from curves.models import Quote
from curves.selectors.submissions import review
from curves.views.quoting import QUOTE_COLUMNS, as_it_stands
from setfx.core.display import show
from setfx.core.periods import date_of, moment
from setfx.core.roles import DESK, OPERATORS, SUPERVISORS, Role, Roles
from setfx.core.tables import Badge, Button, Column, Link, Table, Tone, resolve
from setfx.core.words import Message
from setfx.members.forms import MemberField
from setfx.members.models import User
from setfx.schedule.models import Day
from setfx.web.actions import ActionPage
from setfx.web.downloads import download
from setfx.web.forms import DateTimeField, Form, ReasonField
from setfx.web.views import ListPage, Page

READERS: Roles = (*DESK, *SUPERVISORS)
_TONES: dict[str, Tone] = {"stood": "good", "confirmed": "good", "held": "warn", "late": "bad"}
_TEXT = _("The message's text")


def _state(letter: Letter) -> Badge:
    if letter.correction and letter.correction.result_id:
        return Badge(_("Added by a correction"), "good")
    return Badge(letter.get_status_display(), _TONES.get(letter.status, "plain"))


_STATE = Column(_("State"), _state)
_RECEIVED = Column(_("Received"), lambda it: Link(it.received_at, it.get_absolute_url()))


def _whose(letter: Letter) -> object:
    if letter.member and not letter.is_vouched_for:
        return Badge(Message(_("Claims to be %(member)s"), member=letter.member), "bad")
    return letter.member


def _in_brief(letter: Letter) -> str:
    return "; ".join(
        f"{entry.tenor} {Quote.Side(entry.side).label} {show(entry.points)}"
        for each in letter.understood
        for entry in each.entries
    )


_MEMBER = Column(_("Member"), _whose)


def held_table(day: Day, viewer: User) -> Table:
    """List a day's messages that wait for somebody, for the window board."""
    waiting = held.letters_seen_by(viewer).filter(
        status__in=[Letter.Status.HELD, Letter.Status.LATE],
        received_at__range=(moment(day.date, time.min), moment(day.date, time.max)),
    )
    columns: list[str | Column] = [
        _RECEIVED,
        "sender",
        _MEMBER,
        Column(_("Why it is held"), lambda letter: " ".join(letter.reasons[:4])),
        Column(_("What we understood"), _in_brief),
    ]
    # Those that claim a trader's address come first, so that spam can't push them off.
    rows = waiting.order_by("-is_vouched_for", F("trader").asc(nulls_last=True), "-id")[:60]
    return Table(resolve(Letter, columns), rows, title=_("E-mails held"))


class Letters(ListPage):
    roles = READERS
    shows_quotes = True
    title = _("Quotes by e-mail")
    empty = _("Each message to the venue's mailbox appears here, with what became of it.")
    columns = (_RECEIVED, "sender", _MEMBER, "subject", _STATE)
    search_fields = ("sender", "subject")
    filter_fields = ("status", "received_at")

    def rows(self) -> QuerySet[Letter]:
        return held.letters_seen_by(self.user)

    def buttons(self) -> Sequence[Button]:
        drop = Button(DropMessage.title, reverse("letter-drop"), "primary")
        return [drop] if self.user.has_role(*OPERATORS) else []


class _OfOneLetter(Page):
    shows_quotes = True

    @cached_property
    def subject(self) -> Letter:
        return get_object_or_404(held.letters_seen_by(self.user), pk=self.kwargs["pk"])

    def get_success_url(self) -> str:
        return self.subject.get_absolute_url()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        letter = self.subject
        columns = [
            *(column.within("quote") for column in QUOTE_COLUMNS),
            Column(_("Last curve"), attrgetter("last"), numeric=True),
        ]
        day = Day.objects.filter(date=date_of(letter.received_at)).first()
        tables = [
            Table(columns, review(each.entries, day), title=each.name or _TEXT)
            for each in letter.understood
            if each.entries and day
        ]
        if lines := letter.unknown_lines:
            title = _("Lines that were not accounted for")
            tables.insert(0, Table([Column(_("Line"), str)], lines, title=title))
        told: list[str | Column] = [
            _STATE,
            "received_at",
            "read_at",
            "sender",
            _MEMBER,
            "subject",
            "is_vouched_for",
        ]
        shown = {"subject": letter, "record": letter, "columns": resolve(Letter, told)}
        return super().get_context_data(notes=letter.reasons, tables=tables, **shown | kwargs)


class LetterPage(_OfOneLetter):
    roles = READERS
    template_name = "web/record.html"
    title = _("E-mail")

    def buttons(self) -> Sequence[Button]:
        return list(self._buttons(self.subject))

    def _buttons(self, letter: Letter) -> Iterator[Button]:
        if step := held.next_step(letter, self.user):
            page = ConfirmLetter if step == "confirm" else AddLetter
            url = reverse(f"letter-{step}", args=[letter.pk])
            yield Button(page.title, url, "primary" if letter.is_vouched_for else "")
        if usual.can_make_usual(letter, self.user) and usual.still_unknown(letter):
            yield Button(MakeUsual.title, reverse("letter-usual", args=[letter.pk]))
        if letter.is_waiting and (self.user == letter.trader or self.user.has_role(*OPERATORS)):
            yield Button(Discard.title, reverse("letter-discard", args=[letter.pk]), "danger")
        if letter.submission_id:
            name = "receipt" if self.user.member else "admin:curves_submission_change"
            yield Button(_("Receipt"), reverse(name, args=[letter.submission_id]))
        if letter.correction_id and not self.user.member:
            url = reverse("admin:curves_correction_change", args=[letter.correction_id])
            yield Button(_("See the correction"), url)
        yield Button(_("The original (.eml)"), reverse("letter-original", args=[letter.pk]))


class Original(_OfOneLetter):
    roles = READERS

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        content = bytes(self.subject.original.content)
        return download(f"message-{self.subject.pk}.eml", content, "application/octet-stream")


class EntryForm(Form):
    reading = forms.TypedChoiceField(label=_("Which quotes"), coerce=int, widget=forms.RadioSelect)
    member = MemberField(label=_("Member"))
    usual = forms.BooleanField(
        label=_("Those lines are in all my e-mails, and never change my quotes"), required=False
    )
    reason = ReasonField()


class ConfirmLetter(_OfOneLetter, ActionPage):
    roles: Roles = (Role.TRADER, Role.OPERATOR)
    template_name = "curves/letter.html"
    title = submit = _("Confirm these quotes")
    intro = _("They are then firm, with the time when the mail arrived.")
    form_class = EntryForm
    needs_a_reason = False

    def get_form(self, form_class: Any = None) -> Any:
        form, letter = EntryForm(**self.get_form_kwargs()), self.subject
        fields: Any = form.fields
        self.danger = not letter.is_vouched_for
        named = enumerate(letter.understood)
        fields["reading"].choices = [(n, each.name or _TEXT) for n, each in named if each.entries]
        if len(fields["reading"].choices) < 2:
            del fields["reading"]
        if self.needs_a_reason or not (letter.unknown and usual.can_make_usual(letter, self.user)):
            del fields["usual"]
        if letter.member and letter.is_vouched_for:
            del fields["member"]
            if not self.needs_a_reason:
                del fields["reason"]
        else:
            fields["member"].initial = letter.member and letter.member.code
            fields["reason"].help_text = _(
                "Say how you made sure who sent it, such as by calling the member."
            )
        return form

    def perform(self, **data: Any) -> object:
        questions = held.questions_about(self.subject, data.get("reading"), data.get("member"))
        self.form.ask_again(questions + usual.questions_about(self.subject) * data.get("usual", 0))
        letter: Any = held.confirm_letter(letter=self.subject, actor=self.user, **data)
        return as_it_stands(letter.submission, _("The quotes are entered."))


class AddLetter(ConfirmLetter):
    roles = OPERATORS
    title = submit = _("Propose the correction that adds it")
    intro = _("Its quotes take the place of its member's earlier ones. They cross with nobody.")
    needs_a_reason = True

    def perform(self, **data: Any) -> object:
        self.form.ask_again(
            held.questions_about(self.subject, data.get("reading"), data.get("member"))
        )
        letter = held.propose_adding(letter=self.subject, actor=self.user, **data)
        messages.success(self.request, _("The other operators have been asked to approve it."))
        return redirect("admin:curves_correction_change", letter.correction_id)


class MakeUsual(_OfOneLetter, ActionPage):
    minds_changes = False
    roles = (Role.TRADER,)
    template_name = "curves/letter.html"
    title = submit = _("Make its lines usual")
    intro = _(
        "They will hold no more e-mails from this address. This one's quotes stay as they are."
    )

    def perform(self, **data: Any) -> object:
        self.form.ask_again(usual.questions_about(self.subject))
        added = usual.make_usual(letter=self.subject, actor=self.user)
        return _("Lines made usual: %(count)s.") % {"count": len(added)}


class DiscardForm(Form):
    reason = ReasonField(required=False)


class Discard(_OfOneLetter, ActionPage):
    roles = ConfirmLetter.roles
    template_name = "curves/letter.html"
    title = submit = _("Discard")
    intro = _("Its quotes will not be used. The message stays on record.")
    form_class = DiscardForm
    danger = True

    def perform(self, **data: Any) -> object:
        held.discard_letter(letter=self.subject, actor=self.user, **data)
        return _("It has been discarded.")


class DropForm(Form):
    file = forms.FileField(label=_("A saved message (.eml)"))
    received_at = DateTimeField(label=_("Received at, if the message doesn't say"), required=False)


class DropMessage(ActionPage):
    roles = OPERATORS
    title = submit = _("Take in a saved message")
    intro = _(
        "It takes the same path as one from the mailbox. Save the message itself, not a forward."
    )
    form_class = DropForm
    success_url = reverse_lazy("board")

    def perform(self, **data: Any) -> object:
        content = data.pop("file").read()
        letter, is_new = intake.take_saved(data=content, actor=self.user, **data)
        if not is_new:
            messages.warning(self.request, _("This message had already been taken in."))
        elif letter.submission:
            return as_it_stands(letter.submission, _("The quotes are entered."))
        return redirect(letter)
