from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from matching import selectors
from matching.models import Trade
from setfx.core.api.fields import OnDate
from setfx.core.api.views import Endpoint, ListEndpoint
from setfx.core.roles import DESK, SUPERVISORS


class TradeSerializer(serializers.ModelSerializer):
    code = serializers.CharField()
    buyer = serializers.CharField()
    seller = serializers.CharField()
    side = serializers.SerializerMethodField()
    counterparty = serializers.SerializerMethodField()

    class Meta:
        model = Trade
        fields = (
            "code",
            "executed_at",
            "product",
            "origin",
            "book",
            "side",
            "counterparty",
            "buyer",
            "seller",
            "price",
            "amount",
            "cleared",
            "value_date",
            "tenor",
            "points",
        )

    def get_side(self, trade: Trade) -> str | None:
        member = self.context["request"].user.member
        return member and trade.side_of(member)

    def get_counterparty(self, trade: Trade) -> str | None:
        member = self.context["request"].user.member
        return member and trade.counterparty_of(member).code


@extend_schema_view(get=extend_schema(parameters=[OnDate]))
class Trades(ListEndpoint):
    """The member's trades of a day, newest first. Staff get everyone's."""

    readers = (*DESK, *SUPERVISORS)
    queryset = Trade.objects.none()
    serializer_class = TradeSerializer

    def rows(self) -> Any:
        return selectors.trades_seen_by(self.user).filter(day=self.date_asked())


class OneTrade(Endpoint):
    """One trade."""

    readers = Trades.readers
    serializer_class = TradeSerializer

    def get(self, request: Request, code: str) -> Response:
        return self.answer(get_object_or_404(selectors.trades_seen_by(self.user), code=code))
