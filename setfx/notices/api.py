from typing import Any

import django_filters
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from setfx.core.api.fields import Reason
from setfx.core.api.views import Endpoint, ListEndpoint
from setfx.core.roles import OPERATORS, SUPERVISORS
from setfx.notices import delivery
from setfx.notices.models import Mail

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


urlpatterns = [
    path("mails/", Outbox.as_view()),
    path("mails/<int:id>/resend/", Resend.as_view()),
    path("mails/<int:id>/drop/", Drop.as_view()),
]
