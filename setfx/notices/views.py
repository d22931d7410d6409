from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from setfx.core.forms import ReasonForm
from setfx.core.roles import EVERYONE, OPERATORS
from setfx.core.tables import Badge, Button, Column, Link
from setfx.core.views import ActionPage, ListPage
from setfx.notices import delivery, services
from setfx.notices.models import Mail, Notice


class Notices(ListPage):
    roles = EVERYONE
    title = _("Notices")
    empty = _("Reminders and warnings for you appear here.")
    columns = (
        "at",
        Column(_("Notice"), lambda notice: Link(str(notice), notice.url)),
        Column(_("State"), lambda n: Badge(_("Read")) if n.is_read else Badge(_("New"), "warn")),
    )
    search_fields = ("texts",)
    filter_fields = ("is_read",)

    def rows(self) -> QuerySet[Notice]:
        return Notice.objects.filter(user=self.user)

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
