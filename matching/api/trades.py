from collections.abc import Iterable
from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from matching.looks import look_at_trades
from matching.models import Client, ClientKind, Consent, Side, Termination, Trade
from matching.questions import about_trade
from matching.selectors.business import awaiting_confirmation, awaiting_consent, trades_seen_by
from matching.services import registration
from matching.services.clients import (
    POST_TRADE,
    Identity,
    doubt_about_kind,
    save_client,
    stored_nits,
)
from matching.services.deals import NEXT_DAY_TENORS, Deal
from setfx.core import clock
from setfx.core.api.fields import AmountField, Input, OnDate, PriceField, Reason
from setfx.core.api.views import Endpoint, ListEndpoint, with_warnings
from setfx.core.nits import doubt_about
from setfx.core.roles import DESK, SUPERVISORS, Role
from setfx.core.tenors import TENORS
from setfx.members.access import own_member


class ClientSerializer(Input):
    name = serializers.CharField(max_length=120)
    nit = serializers.CharField(required=False, allow_blank=True, max_length=20)
    other_id = serializers.CharField(required=False, allow_blank=True, max_length=40)
    kind = serializers.ChoiceField(
        ClientKind.choices, required=False, help_text="By default, as listed, or else `other`."
    )


_FIRST_ORIGINS = [
    (name, Trade.Origin(name).label) for name in ("screen", "call", "curve", "registered", "split")
]


class _Origin(serializers.ChoiceField):
    """A program of the first release knows just five origins. Any newer one is off screen."""

    def to_representation(self, trade: Any) -> str:
        return trade.origin if trade.origin in self.choices else Trade.Origin.REGISTERED


class TradeSerializer(serializers.ModelSerializer):
    code = serializers.CharField()
    cleared = serializers.BooleanField()
    fraction_of = serializers.CharField(source="parent", allow_null=True)
    replaces = serializers.CharField(
        source="replaces_code", allow_null=True, help_text="The trade whose place it takes."
    )
    replaced_by = serializers.CharField(allow_null=True, help_text="The trade in its place.")
    origin = _Origin(_FIRST_ORIGINS, source="*")
    provenance = serializers.CharField(
        source="origin", help_text="As `origin`, but also `remainder` or `imported`."
    )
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
            "near_date",
            "near_price",
            "fraction_of",
            "replaces",
            "replaced_by",
            "provenance",
            "old_code",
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
            "kind": trade.client_kind,
        }
        return client if trade.client_name else None


class RequestSerializer(serializers.ModelSerializer):
    trade = serializers.CharField()
    member = serializers.CharField()

    class Meta:
        model = Consent
        exclude = ("id", "version")


# A program of the first release knows just these, so other kinds are listed under `changes`.
_FIRST_KINDS = {Consent.Kind.CLEAR, Consent.Kind.ANNUL, Consent.Kind.SPLIT}


def _by_kind(requests: Iterable[Consent]) -> dict[str, list[Consent]]:
    listed: dict[str, list[Consent]] = {"requests": [], "changes": []}
    for request in requests:
        listed["requests" if request.kind in _FIRST_KINDS else "changes"].append(request)
    return listed


class TerminationSerializer(serializers.ModelSerializer):
    owed_to_buyer = PriceField(help_text="In pesos. A negative sum is the buyer's to pay.")

    class Meta:
        model = Termination
        exclude = ("id", "trade")


class WholeTradeSerializer(TradeSerializer):
    termination = TerminationSerializer(allow_null=True)
    fractions = serializers.SerializerMethodField()
    requests = RequestSerializer(many=True, help_text="To clear, annul or split it.")
    changes = RequestSerializer(many=True, help_text="To change its terms.")

    class Meta(TradeSerializer.Meta):
        fields = (*TradeSerializer.Meta.fields, "fractions", "requests", "changes", "termination")  # type: ignore[assignment]

    def to_representation(self, trade: Trade) -> Any:
        vars(trade).update(_by_kind(trade.consents.select_related("member")))
        return super().to_representation(trade)

    @extend_schema_field(TradeSerializer(many=True))
    def get_fractions(self, trade: Trade) -> Any:
        fractions = trades_seen_by(self.context["request"].user).filter(parent=trade).order_by("id")
        return TradeSerializer(fractions, many=True, context=self.context).data


class NewTrade(Input):
    product = serializers.ChoiceField(Trade.Product.choices)
    side = serializers.ChoiceField(Side.choices, help_text="The caller's.")
    amount = AmountField()
    price = PriceField(help_text="The outright rate. Of a swap, the far leg's, as is `side`.")
    counterparty = serializers.CharField(required=False, help_text="A member, who must confirm.")
    client = ClientSerializer(required=False)
    maturity = serializers.DateField(required=False)
    tenor = serializers.ChoiceField(
        [*NEXT_DAY_TENORS, *TENORS], required=False, help_text="In place of `maturity`."
    )
    points = PriceField(required=False, help_text="Required for a forward between members.")
    near_date = serializers.DateField(required=False, help_text="A swap's. By default, today.")
    near_price = PriceField(required=False, help_text="By default, from `points` or the reference.")
    executed_at = serializers.DateTimeField(required=False, help_text="By default, now.")
    reference = serializers.CharField(
        required=False, max_length=64, help_text="The same one again gives that trade, with 200."
    )


@extend_schema_view(get=extend_schema(parameters=[OnDate]))
class Trades(ListEndpoint):
    """The member's trades of a day, newest first. Staff get everyone's.

    A trade made off screen is registered here.
    """

    readers, writers = (*DESK, *SUPERVISORS), (Role.TRADER,)
    queryset = Trade.objects.none()
    serializer_class = TradeSerializer

    def rows(self) -> Any:
        trades = trades_seen_by(self.user).filter(day=self.date_asked()).made_here()
        look_at_trades(self.request, trades)
        return trades

    @extend_schema(
        request=NewTrade, responses=dict.fromkeys([200, 201], with_warnings(TradeSerializer))
    )
    def post(self, request: Request) -> Response:
        data, doubt = self.read(NewTrade), None
        if "client" in data:
            data["client"] = Identity(**data["client"])
            doubt = doubt_about(data["client"].nit, stored_nits(self.user))
            doubt = doubt or doubt_about_kind(data["client"], own_member(self.user))
        trade, is_new = registration.register_trade(deal=Deal(**data), actor=self.user)
        return self.answer_with_warnings(trade, 201 if is_new else 200, doubt, *about_trade(trade))


class OfOneTrade(Endpoint):
    serializer_class = TradeSerializer

    def trade(self, code: str) -> Trade:
        found = trades_seen_by(self.user).named(code)
        look_at_trades(self.request, found)
        return get_object_or_404(found)


class OneTrade(OfOneTrade):
    """One trade."""

    readers = Trades.readers
    serializer_class = WholeTradeSerializer

    def get(self, request: Request, code: str) -> Response:
        return self.answer(self.trade(code))


class Confirm(OfOneTrade):
    """Confirm a trade that the other member registered."""

    writers = POST_TRADE

    @extend_schema(request=None, responses=with_warnings(TradeSerializer))
    def post(self, request: Request, code: str) -> Response:
        trade = registration.confirm_trade(trade=self.trade(code), actor=self.user)
        return self.answer_with_warnings(trade, 200, *about_trade(trade))


class Decline(OfOneTrade):
    """Decline a trade that is not yet confirmed. Either member can."""

    writers = POST_TRADE

    @extend_schema(request=Reason)
    def post(self, request: Request, code: str) -> Response:
        trade = self.trade(code)
        return self.answer(
            registration.decline_trade(trade=trade, actor=self.user, **self.read(Reason))
        )


class InboxSerializer(serializers.Serializer):
    to_confirm = TradeSerializer(many=True)
    requests = RequestSerializer(many=True, help_text="To clear, annul or split a trade.")
    changes = RequestSerializer(many=True, help_text="To change a trade's terms.")


class Inbox(Endpoint):
    """What waits for the member's confirmation or consent."""

    readers = POST_TRADE
    serializer_class = InboxSerializer

    def get(self, request: Request) -> Response:
        now = clock.now()
        waiting = awaiting_confirmation(self.user, now.date())
        requests = awaiting_consent(self.user, now)
        look_at_trades(request, Trade.objects.filter(pk__in=[each.trade_id for each in requests]))
        return self.answer({"to_confirm": waiting, **_by_kind(requests)})


class Clients(ListEndpoint):
    """The member's own list of clients."""

    readers = writers = POST_TRADE
    queryset = Client.objects.none()
    serializer_class = ClientSerializer

    def rows(self) -> Any:
        return Client.objects.filter(member=own_member(self.user), is_active=True)

    @extend_schema(responses={201: with_warnings(ClientSerializer)})
    def post(self, request: Request) -> Response:
        identity = Identity(**self.read(ClientSerializer))
        doubt = doubt_about(identity.nit, stored_nits(self.user))
        return self.answer_with_warnings(
            save_client(identity=identity, actor=self.user), 201, doubt
        )
