"""How the API shows a trade, and finds the one that a route names."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from matching.looks import look_at_trades
from matching.models import ClientKind, Consent, Termination, Trade
from matching.selectors.business import trades_seen_by
from setfx.members.models import Member
from setfx.web.api.fields import Input, PriceField
from setfx.web.api.views import Endpoint


def member_in(context: Mapping[str, Any]) -> Any:
    """Give the member that a serializer works for. One that outlives its request names it."""
    return context["member"] if "member" in context else context["request"].user.member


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
        member = member_in(self.context)
        return member and trade.side_of(member)

    def get_counterparty(self, trade: Trade) -> str | None:
        member = member_in(self.context)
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


@lru_cache(maxsize=256)
def trade_writer(member: Member | None) -> TradeSerializer:
    """Give a serializer for a member's readers. Making one costs more than writing many trades."""
    return TradeSerializer(context={"member": member})


class RequestSerializer(serializers.ModelSerializer):
    trade = serializers.CharField()
    member = serializers.CharField()

    class Meta:
        model = Consent
        exclude = ("id", "version")


# A program of the first release knows just these, so other kinds are listed under `changes`.
_FIRST_KINDS = {Consent.Kind.CLEAR, Consent.Kind.ANNUL, Consent.Kind.SPLIT}


def by_kind(requests: Iterable[Consent]) -> dict[str, list[Consent]]:
    listed: dict[str, list[Consent]] = {"requests": [], "changes": []}
    for request in requests:
        listed["requests" if request.kind in _FIRST_KINDS else "changes"].append(request)
    return listed


class TerminationSerializer(serializers.ModelSerializer):
    owed_to_buyer = PriceField(help_text="In pesos. A negative sum is the buyer's to pay.")
    pays_on = serializers.DateField(source="due_on", label="Paid on")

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
        vars(trade).update(by_kind(trade.consents.select_related("member")))
        return super().to_representation(trade)

    @extend_schema_field(TradeSerializer(many=True))
    def get_fractions(self, trade: Trade) -> Any:
        fractions = trades_seen_by(self.context["request"].user).filter(parent=trade).order_by("id")
        return TradeSerializer(fractions, many=True, context=self.context).data


class OfOneTrade(Endpoint):
    serializer_class = TradeSerializer

    def trade(self, code: str) -> Trade:
        found = trades_seen_by(self.user).named(code)
        look_at_trades(self.request, found)
        return get_object_or_404(found)
