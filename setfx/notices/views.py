from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from setfx.core.roles import EVERYONE
from setfx.core.tables import Badge, Button, Column, Link
from setfx.core.views import ActionPage, ListPage
from setfx.notices import services
from setfx.notices.models import Notice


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
