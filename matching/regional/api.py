from typing import Any
from uuid import UUID

from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from matching.regional import selectors, services
from matching.regional.models import PartnerUser, QuoteRequest
from setfx.core.refusals import BadInput
from setfx.core.roles import SUPERVISORS, Role
from setfx.web.api.fields import AmountField, Input
from setfx.web.api.views import Endpoint, ListEndpoint

_READERS = (Role.TRADER, *SUPERVISORS)


class DeskSerializer(serializers.Serializer):
    partner = serializers.CharField()
    currency = serializers.CharField(source="partner.currency")
    username = serializers.CharField()
    name = serializers.CharField()


class Desks(ListEndpoint):
    """The partners' users who can be asked."""

    readers = _READERS
    queryset = selectors.askable()
    serializer_class = DeskSerializer


class RegionalQuoteSerializer(serializers.Serializer):
    id = serializers.UUIDField(source="uuid")
    member = serializers.CharField()
    to = DeskSerializer()
    amount = AmountField()
    asked_at = serializers.DateTimeField()
    lapses_at = serializers.DateTimeField()
    state = serializers.SerializerMethodField()
    bid = serializers.SerializerMethodField()
    offer = serializers.SerializerMethodField()

    def get_state(self, request: QuoteRequest) -> str:
        return request.state(request.read_at)

    def get_bid(self, request: QuoteRequest) -> str | None:
        return str(request.rate("bid")) if request.bid else None

    def get_offer(self, request: QuoteRequest) -> str | None:
        return str(request.rate("offer")) if request.offer else None


class NewRegionalQuote(Input):
    partner = serializers.CharField()
    username = serializers.CharField()
    amount = AmountField()


class Requests(ListEndpoint):
    """Ask a partner's user for a quote, then read the request until it is answered or lapses."""

    readers, writers = _READERS, (Role.TRADER,)
    queryset = QuoteRequest.objects.none()
    serializer_class = RegionalQuoteSerializer

    def rows(self) -> Any:
        return selectors.requests_seen_by(self.user)

    @extend_schema(request=NewRegionalQuote, responses={201: RegionalQuoteSerializer})
    def post(self, request: Request) -> Response:
        data = self.read(NewRegionalQuote)
        to = PartnerUser.objects.filter(
            partner__code=data["partner"], username=data["username"]
        ).first()
        if to is None:
            raise BadInput("unknown_user", _("That partner has no such user."))
        return self.answer(services.ask_quote(to=to, amount=data["amount"], actor=self.user), 201)


class OneRequest(Endpoint):
    """One request."""

    readers = _READERS
    serializer_class = RegionalQuoteSerializer

    def get(self, request: Request, id: UUID) -> Response:
        return self.answer(get_object_or_404(selectors.requests_seen_by(self.user), uuid=id))


class Answers(Endpoint):
    """Where a partner system posts its signed answer. It is the only route open to partners."""

    authentication_classes = permission_classes = ()

    @extend_schema(request=dict, responses={200: dict})
    def post(self, request: Request) -> Response:
        answered = services.take_answer(headers=request.headers, body=request.body)
        return Response({"id": answered.uuid, "state": answered.status})


urlpatterns = [
    path("regional/users/", Desks.as_view()),
    path("regional/requests/", Requests.as_view()),
    path("regional/requests/<uuid:id>/", OneRequest.as_view()),
    path("regional/answers/", Answers.as_view()),
]
