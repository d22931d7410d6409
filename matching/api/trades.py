from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from matching.api.lifecycle import Annul as Annul
from matching.api.lifecycle import Clear as Clear
from matching.api.lifecycle import Drop as Drop
from matching.api.lifecycle import Fractions as Fractions
from matching.api.lifecycle import Split as Split
from matching.api.one_trade import (
    ClientSerializer,
    OfOneTrade,
    TradeSerializer,
    WholeTradeSerializer,
    by_kind,
)
from matching.api.one_trade import RequestSerializer as RequestSerializer
from matching.looks import look_at_trades
from matching.models import Client, Side, Trade
from matching.questions import about_trade
from matching.selectors.business import (
    awaiting_confirmation,
    awaiting_consent,
    of_day,
    trades_seen_by,
)
from matching.services import registration
from matching.services.clients import (
    POST_TRADE,
    Identity,
    doubts_about,
    save_client,
    stored_nits,
)
from matching.services.deals import NEXT_DAY_TENORS, Deal
from setfx.core import clock
from setfx.core.roles import DESK, SUPERVISORS, Role
from setfx.fx.nits import doubt_about
from setfx.fx.tenors import TENORS
from setfx.members.access import own_member
from setfx.web.api.fields import AmountField, Input, OnDate, PriceField, Reason
from setfx.web.api.views import Endpoint, ListEndpoint, with_warnings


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
        trades = of_day(trades_seen_by(self.user), self.date_asked()).made_here()
        look_at_trades(self.request, trades)
        return trades

    @extend_schema(
        request=NewTrade, responses=dict.fromkeys([200, 201], with_warnings(TradeSerializer))
    )
    def post(self, request: Request) -> Response:
        data, doubts = self.read(NewTrade), []
        if "client" in data:
            data["client"] = Identity(**data["client"])
            doubts = [doubt_about(data["client"].nit, stored_nits(self.user))]
            doubts += doubts_about(data["client"], own_member(self.user))
        trade, is_new = registration.register_trade(deal=Deal(**data), actor=self.user)
        return self.answer_with_warnings(
            trade, 201 if is_new else 200, *doubts, *about_trade(trade)
        )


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
        return self.answer({"to_confirm": waiting, **by_kind(requests)})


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
