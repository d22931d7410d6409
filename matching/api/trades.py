from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from matching.models import FORWARDS, Side, Trade
from matching.selectors.business import trades_seen_by
from matching.services import registration
from matching.services.registration import REGISTRARS, Client, Deal
from setfx.core.api.fields import AmountField, Input, OnDate, PriceField, Reason
from setfx.core.api.views import Endpoint, ListEndpoint
from setfx.core.refusals import BadInput
from setfx.core.roles import DESK, SUPERVISORS
from setfx.core.tenors import TENORS
from setfx.members.selectors import member_by_code


class ClientSerializer(Input):
    name = serializers.CharField(max_length=120)
    nit = serializers.CharField(required=False, allow_blank=True, max_length=20)
    other_id = serializers.CharField(required=False, allow_blank=True, max_length=40)


class TradeSerializer(serializers.ModelSerializer):
    code = serializers.CharField()
    state = serializers.ChoiceField(Trade.State.choices)
    buyer = serializers.CharField(allow_null=True)
    seller = serializers.CharField(allow_null=True)
    registrant = serializers.CharField(allow_null=True)
    client = serializers.SerializerMethodField()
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
            "state",
            "registrant",
            "late",
            "client",
        )

    def get_side(self, trade: Trade) -> str | None:
        member = self.context["request"].user.member
        return member and trade.side_of(member)

    def get_counterparty(self, trade: Trade) -> str | None:
        member = self.context["request"].user.member
        other = member and trade.counterparty_of(member)
        return other.code if other else None

    @extend_schema_field(ClientSerializer(allow_null=True))
    def get_client(self, trade: Trade) -> dict[str, str] | None:
        client = {
            "name": trade.client_name,
            "nit": trade.client_nit,
            "other_id": trade.client_other_id,
        }
        return client if trade.client_name else None


class NewTrade(Input):
    product = serializers.ChoiceField(FORWARDS)
    side = serializers.ChoiceField(Side.choices, help_text="The caller's.")
    amount = AmountField()
    price = PriceField(help_text="The outright rate.")
    counterparty = serializers.CharField(required=False, help_text="A member, who must confirm.")
    client = ClientSerializer(required=False)
    maturity = serializers.DateField(required=False)
    tenor = serializers.ChoiceField(TENORS, required=False, help_text="In place of `maturity`.")
    points = PriceField(required=False, help_text="Required between members.")
    executed_at = serializers.DateTimeField(required=False, help_text="By default, now.")
    reference = serializers.CharField(
        required=False, max_length=64, help_text="The same one again gives that trade, with 200."
    )


@extend_schema_view(get=extend_schema(parameters=[OnDate]))
class Trades(ListEndpoint):
    """The member's trades of a day, newest first. Staff get everyone's.

    A trade made off screen is registered here.
    """

    readers, writers = (*DESK, *SUPERVISORS), REGISTRARS
    queryset = Trade.objects.none()
    serializer_class = TradeSerializer

    def rows(self) -> Any:
        return trades_seen_by(self.user).filter(day=self.date_asked())

    @extend_schema(request=NewTrade, responses={200: TradeSerializer, 201: TradeSerializer})
    def post(self, request: Request) -> Response:
        data = self.read(NewTrade)
        if "counterparty" in data:
            data["counterparty"] = member_by_code(data["counterparty"], BadInput)
        if "client" in data:
            data["client"] = Client(**data["client"])
        trade, is_new = registration.register_trade(deal=Deal(**data), actor=self.user)
        return self.answer(trade, 201 if is_new else 200)


class _OfOneTrade(Endpoint):
    serializer_class = TradeSerializer

    def trade(self, code: str) -> Trade:
        return get_object_or_404(trades_seen_by(self.user), code=code)


class OneTrade(_OfOneTrade):
    """One trade."""

    readers = Trades.readers

    def get(self, request: Request, code: str) -> Response:
        return self.answer(self.trade(code))


class Confirm(_OfOneTrade):
    """Confirm a trade that the other member registered."""

    writers = REGISTRARS

    @extend_schema(request=None)
    def post(self, request: Request, code: str) -> Response:
        return self.answer(registration.confirm_trade(trade=self.trade(code), actor=self.user))


class Decline(_OfOneTrade):
    """Decline a trade that is not yet confirmed. Either member can."""

    writers = REGISTRARS

    @extend_schema(request=Reason)
    def post(self, request: Request, code: str) -> Response:
        trade = self.trade(code)
        return self.answer(
            registration.decline_trade(trade=trade, actor=self.user, **self.read(Reason))
        )
