from collections.abc import Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from setfx.core import clock
from setfx.core.roles import EVERYONE, OPERATORS
from setfx.core.tables import Badge, Button, Column, Link
from setfx.members.models import Member
from setfx.notices import announcements, delivery, services
from setfx.notices.models import Announcement, Mail, Notice
from setfx.web.actions import ActionPage
from setfx.web.forms import Form, LineField, ReasonForm
from setfx.web.views import ListPage


def _notice_state(notice: Any) -> Badge:
    if notice.is_read:
        return Badge(_("Read"))
    is_over = notice.ends_at and notice.ends_at <= notice.now
    return Badge(_("Past")) if is_over else Badge(_("New"), "warn")


class Notices(ListPage):
    roles = EVERYONE
    title = _("Notices")
    empty = _("Reminders and warnings for you appear here.")
    columns = (
        "at",
        Column(_("Notice"), lambda notice: Link(notice, notice.url)),
        Column(_("State"), _notice_state),
    )
    search_fields = ("texts",)
    filter_fields = ("is_read",)

    def rows(self) -> QuerySet[Notice]:
        return Notice.objects.filter(user=self.user).annotate(now=clock.VenueNow())

    def buttons(self) -> Sequence[Button]:
        unread = self.rows().filter(is_read=False).order_by("-at", "-id")[:1]
        return [
            Button(MarkRead.title, reverse("notices-read", args=[n.pk]), post=True) for n in unread
        ]


class MarkRead(ActionPage):
    roles = EVERYONE
    title = submit = _("Mark all as read")
    success_url = reverse_lazy("notices")

    def perform(self, **data: Any) -> object:
        services.mark_read(actor=self.user, up_to=self.kwargs["pk"])
        if self.is_refresh:
            return HttpResponse()
        return _("They are marked as read.")


def _announcement_state(announcement: Any) -> Badge:
    if announcement.withdrawn_at:
        return Badge(_("Withdrawn"))
    is_over = announcement.ends_at and announcement.ends_at <= announcement.now
    return Badge(_("Past")) if is_over else Badge(_("On every page"), "warn")


class Announcements(ListPage):
    roles = EVERYONE
    title = _("Announcements")
    intro = _("Word from the venue's operators. An announcement changes no rule.")
    empty = _("Nothing has been announced.")
    search_fields = ("texts",)
    filter_fields = ("at",)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        to = (
            []
            if self.user.member
            else [Column(_("Sent to"), lambda a: a.members or _("All members"))]
        )
        text = Column(_("Text"), attrgetter("text"))
        self.columns = ["at", text, *to, Column(_("State"), _announcement_state)]
        return super().get(request)

    def rows(self) -> QuerySet[Announcement]:
        every = Announcement.objects.all()
        return (every.sent_to(self.user.member) if self.user.member else every).annotate(
            now=clock.VenueNow()
        )

    def buttons(self) -> Sequence[Button]:
        send = Button(Announce.title, reverse("announce"), "primary")
        return [send] if self.user.has_role(*OPERATORS) else []

    def row_buttons(self, row: Announcement) -> Sequence[Button]:
        if (
            row.withdrawn_at
            or announcements.is_a_live_halt(row)
            or not self.user.has_role(*OPERATORS)
        ):
            return []
        return [Button(Withdraw.submit, reverse("announcement-withdraw", args=[row.pk]))]


class AnnouncementForm(Form):
    text = LineField(
        label=_("Text"), max_length=announcements.LONGEST, widget=forms.Textarea({"rows": 3})
    )
    members = forms.ModelMultipleChoiceField(
        Member.objects.filter(is_active=True),
        to_field_name="code",
        label=_("Only to these members"),
        help_text=_("Tick none to send it to all."),
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )


class Announce(ActionPage):
    roles = OPERATORS
    title = submit = _("Send an announcement")
    intro = _("It shows on every page of theirs until you withdraw it, and goes by e-mail.")
    form_class = AnnouncementForm
    success_url = reverse_lazy("announcements")

    def perform(self, **data: Any) -> object:
        announcements.announce(actor=self.user, **data)
        return _("Announcement sent")


class Withdraw(ActionPage):
    roles = OPERATORS
    title = _("Withdraw an announcement")
    submit = _("Withdraw")
    intro = _("It leaves every page, and those who got it are told by e-mail.")
    danger = True
    success_url = Announce.success_url

    @cached_property
    def subject(self) -> Announcement:
        return get_object_or_404(Announcement, pk=self.kwargs["pk"])

    def perform(self, **data: Any) -> object:
        announcements.withdraw_announcement(announcement=self.subject, actor=self.user)
        return _("Announcement withdrawn")


class ResendFailedMail(ActionPage):
    roles = OPERATORS
    title = submit = _("Resend all that were given up on")
    intro = _("One that the server never confirmed may have arrived, and would then come twice.")
    success_url = reverse_lazy("admin:notices_mail_changelist")

    def perform(self, **data: Any) -> object:
        count = delivery.resend_failed_mail(actor=self.user)
        return _("E-mails back in the queue: %(count)s.") % {"count": count}


class _OnMail(ActionPage):
    roles = OPERATORS
    shows_quotes = True
    success_url = ResendFailedMail.success_url

    @cached_property
    def subject(self) -> Mail:
        return get_object_or_404(Mail, pk=self.kwargs["pk"])


class ResendMail(_OnMail):
    title = submit = _("Resend")
    intro = ResendFailedMail.intro

    def perform(self, **data: Any) -> object:
        delivery.resend_mail(mail=self.subject, actor=self.user)
        return _("E-mail queued again")


class DropMail(_OnMail):
    title = submit = _("Drop the e-mail")
    intro = _("It will never be sent.")
    form_class = ReasonForm
    danger = True

    def perform(self, **data: Any) -> object:
        delivery.drop_mail(mail=self.subject, actor=self.user, **data)
        return _("E-mail dropped")
