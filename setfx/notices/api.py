from typing import Any

import django_filters
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from setfx.core.refusals import BadInput
from setfx.core.roles import EVERYONE, OPERATORS, SUPERVISORS
from setfx.members.selectors import member_by_code
from setfx.notices import announcements, delivery
from setfx.notices.models import Announcement, Mail
from setfx.web.api.fields import Input, LineField, Reason
from setfx.web.api.views import Endpoint, ListEndpoint

STATES = {
    "waiting": _("Queued"),
    "failed": _("Given up on"),
    "dropped": _("Never to be sent"),
    "sent": _("Sent"),
}


class MailFilter(django_filters.FilterSet):
    unsent = django_filters.BooleanFilter("sent_at", "isnull", label=_("Not yet delivered"))
    state = django_filters.ChoiceFilter(
        label=_("State"), choices=list(STATES.items()), method="in_state"
    )

    def in_state(self, rows: Any, _name: str, state: str) -> Any:
        unended = {"waiting": rows.waiting(), "failed": rows.failed()}
        return unended[state] if state in unended else rows.exclude(**{f"{state}_at": None})


class MailSerializer(serializers.ModelSerializer):
    state = serializers.ChoiceField(list(STATES))

    class Meta:
        model = Mail
        fields = ("id", "queued_at", "to", "subject", "state", "attempts", "error", "sent_at")


class _OfMail(Endpoint):
    serializer_class = MailSerializer
    shows_quotes = True  # a warning about participation tells who didn't quote


class Outbox(_OfMail, ListEndpoint):
    """The e-mails that the venue has sent or has yet to, newest first."""

    readers = SUPERVISORS
    queryset = Mail.objects.defer("body")
    filterset_class = MailFilter


class Resend(_OfMail):
    """Try again an e-mail that was given up on."""

    writers = OPERATORS

    @extend_schema(request=None)
    def post(self, request: Request, id: int) -> Response:
        mail = get_object_or_404(Mail, pk=id)
        return self.answer(delivery.resend_mail(mail=mail, actor=self.user))


class Drop(_OfMail):
    """Never send an e-mail that has not left."""

    writers = OPERATORS

    @extend_schema(request=Reason)
    def post(self, request: Request, id: int) -> Response:
        mail = get_object_or_404(Mail, pk=id)
        return self.answer(delivery.drop_mail(mail=mail, actor=self.user, **self.read(Reason)))


class AnnouncementSerializer(serializers.ModelSerializer):
    text = serializers.CharField()
    members = serializers.SerializerMethodField(help_text="For staff. Empty if it is for all.")

    class Meta:
        model = Announcement
        fields = ("id", "at", "text", "members", "ends_at", "withdrawn_at")

    def get_members(self, announcement: Announcement) -> list[str] | None:
        return None if self.context["request"].user.member else announcement.members


class NewAnnouncement(Input):
    text = LineField(max_length=announcements.LONGEST)
    members = serializers.ListField(
        child=serializers.CharField(),
        min_length=1,
        max_length=1000,
        required=False,
        help_text="Their codes. By default, all.",
    )


class Announcements(ListEndpoint):
    """The reader's announcements that are not withdrawn, newest first. Operators send them."""

    readers, writers = EVERYONE, OPERATORS
    queryset = Announcement.objects.none()
    serializer_class = AnnouncementSerializer

    def rows(self) -> Any:
        return Announcement.objects.sent_to(self.user.member)

    @extend_schema(request=NewAnnouncement, responses={201: AnnouncementSerializer})
    def post(self, request: Request) -> Response:
        data = self.read(NewAnnouncement)
        members = [member_by_code(code, BadInput) for code in data.get("members", ())]
        sent = announcements.announce(text=data["text"], members=members, actor=self.user)
        return self.answer(sent, 201)


class OneAnnouncement(Endpoint):
    """Withdraw an announcement."""

    writers = OPERATORS
    serializer_class = AnnouncementSerializer

    def delete(self, request: Request, id: int) -> Response:
        sent = get_object_or_404(Announcement, pk=id)
        return self.answer(announcements.withdraw_announcement(announcement=sent, actor=self.user))


urlpatterns = [
    path("announcements/", Announcements.as_view()),
    path("announcements/<int:id>/", OneAnnouncement.as_view()),
    path("mails/", Outbox.as_view()),
    path("mails/<int:id>/resend/", Resend.as_view()),
    path("mails/<int:id>/drop/", Drop.as_view()),
]
