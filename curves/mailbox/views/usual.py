"""The lines that hold no message."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from curves.mailbox import usual
from curves.mailbox.models import UsualLine
from setfx.core.roles import OPERATORS, SUPERVISORS, Role
from setfx.core.tables import Button, Column
from setfx.web.actions import ActionPage
from setfx.web.forms import Form
from setfx.web.views import ListPage


class UsualLines(ListPage):
    roles = (Role.MEMBER_ADMIN, Role.TRADER, *SUPERVISORS)
    title = _("Usual lines")
    intro = _(
        "An e-mail with quotes is held if it has a line that is neither a greeting nor usual."
    )
    empty = _("A trader makes lines usual on the page of one of their own e-mails.")
    columns = (
        Column(_("Sender"), lambda line: line.address or _("Every sender")),
        Column(_("Member"), lambda line: line.member),
        "text",
    )
    search_fields = ("text", "address__email")

    def rows(self) -> QuerySet[UsualLine]:
        return usual.lines_seen_by(self.user)

    def buttons(self) -> Sequence[Button]:
        add = Button(ListLine.title, reverse("usual-line-add"), "primary")
        return [add] if self.user.has_role(*OPERATORS) else []

    def row_buttons(self, row: UsualLine) -> Sequence[Button]:
        remove = Button(RemoveLine.submit, reverse("usual-line-remove", args=[row.pk]), "danger")
        return [remove] if usual.can_remove(row, self.user) else []


class LineForm(Form):
    text = forms.CharField(label=_("Line"), max_length=usual.LONGEST)


class ListLine(ActionPage):
    roles = OPERATORS
    title = submit = _("List a line")
    intro = _("Give a banner, or a subject's tag, that the venue's own mail server adds.")
    form_class = LineForm
    success_url = reverse_lazy("usual-lines")

    def perform(self, **data: Any) -> object:
        usual.list_line(actor=self.user, **data)
        return _("Usual line added")


class RemoveLine(ActionPage):
    roles = (Role.MEMBER_ADMIN, Role.TRADER, Role.OPERATOR)
    title = submit = _("Remove the line")
    danger = True
    success_url = ListLine.success_url

    @cached_property
    def subject(self) -> UsualLine:
        lines = usual.lines_seen_by(self.user, removed_too=True)
        return get_object_or_404(lines, pk=self.kwargs["pk"])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(intro=self.subject.text, **kwargs)

    def perform(self, **data: Any) -> object:
        usual.remove_line(line=self.subject, actor=self.user)
        return _("Usual line removed")
