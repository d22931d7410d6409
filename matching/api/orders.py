from collections.abc import Mapping
from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from matching import selectors
from matching.api.trades import TradeSerializer
from matching.models import BookName, Order, Side
from matching.services import orders
from matching.services.orders import Receipt, Ticket
from setfx.core import errors
from setfx.core.api.fields import AmountField, Input, OnDate, PriceField
from setfx.core.api.policy import describe_invalid
from setfx.core.api.views import Endpoint, ListEndpoint
from setfx.core.roles import DESK, SUPERVISORS, Role

BATCH_LIMIT = 100


class NewOrder(Input):
    client_id = serializers.CharField(
        max_length=64, help_text="Unique within the member, for good. Resend with the same one."
    )
    book = serializers.ChoiceField(BookName.choices)
    side = serializers.ChoiceField(Side.choices)
    price = PriceField()
    amount = AmountField()
    peak = AmountField(required=False, allow_null=True, help_text="Makes it a drip order.")
    all_or_none = serializers.BooleanField(default=False)
    time_in_force = serializers.ChoiceField(Order.TimeInForce.choices, default="day")

    def to_internal_value(self, data: Any) -> Any:
        # A journal's order line can be sent as it is, provided that it is the sender's own.
        if isinstance(data, Mapping):
            own = {"type": "order", "member": self.context["request"].user.member.code}
            data = {
                key: value
                for key, value in data.items()
                if key not in {"id", "at"} and not (key in own and value == own[key])
            }
        return super().to_internal_value(data)


class OrderSerializer(serializers.ModelSerializer):
    member = serializers.CharField()
    user = serializers.CharField()
    trades = serializers.SerializerMethodField()

    class Meta:
        model = Order
        exclude = ("day", "place")

    @extend_schema_field(TradeSerializer(many=True))
    def get_trades(self, order: Order) -> Any:
        trades = order.bought if order.side == Side.BUY else order.sold
        in_order = trades.all()
        return TradeSerializer(in_order, many=True, context=self.context).data if in_order else []


def _status(receipt: Receipt) -> int:
    if not receipt.is_new:
        return 200
    return 202 if receipt.order.status == Order.Status.PENDING else 201


@extend_schema_view(get=extend_schema(parameters=[OnDate]))
class Orders(ListEndpoint):
    """The member's orders of a day, newest first. Traders enter them.

    201: the engine ran it. 202: it is stored, and the engine has yet to run it. 200: that
    `client_id` was sent before, and this is its order as it stands.
    """

    readers, writers = (*DESK, *SUPERVISORS), (Role.TRADER,)
    queryset = Order.objects.none()
    serializer_class = OrderSerializer
    filterset_fields = ("status", "book", "client_id")

    def rows(self) -> Any:
        return selectors.orders_seen_by(self.user, with_trades=True).filter(day=self.date_asked())

    @extend_schema(request=NewOrder, responses=dict.fromkeys([200, 201, 202], OrderSerializer))
    def post(self, request: Request) -> Response:
        receipt = orders.place_order(ticket=Ticket(**self.read(NewOrder)), actor=self.user)
        return self.answer(receipt.order, _status(receipt))


class NewOrders(Input):
    orders = serializers.ListField(
        min_length=1, max_length=BATCH_LIMIT, help_text="Each as the body of `POST orders/`."
    )


class BatchResults(serializers.Serializer):
    results = serializers.ListField(
        child=serializers.DictField(),
        help_text="For each, the order or its refusal, with the `http_status` it would have alone.",
    )


class OrderBatch(Endpoint):
    """Enter up to 100 orders, in order. One that is refused doesn't stop the rest."""

    writers = (Role.TRADER,)
    serializer_class = OrderSerializer

    @extend_schema(request=NewOrders, responses=BatchResults)
    def post(self, request: Request) -> Response:
        reader = NewOrder(context=self.get_serializer_context())
        tickets: dict[int, Ticket] = {}
        results: dict[int, dict[str, Any]] = {}
        for index, body in enumerate(self.read(NewOrders)["orders"]):
            try:
                tickets[index] = Ticket(**reader.run_validation(body))
            except serializers.ValidationError as error:
                results[index] = describe_invalid(error) | {"http_status": 400}
        outcomes = orders.place_orders(tickets=list(tickets.values()), actor=self.user)
        writer = self.get_serializer()
        for index, outcome in zip(tickets, outcomes, strict=True):
            if isinstance(outcome, Receipt):
                results[index] = writer.to_representation(outcome.order)
                results[index]["http_status"] = _status(outcome)
            else:
                results[index] = errors.describe(outcome) | {"http_status": outcome.status}
        return Response({"results": [results[index] for index in sorted(results)]})


class OneOrder(Endpoint):
    """Read an order, or cancel it. 202: the cancellation is stored, and will run."""

    readers, writers = Orders.readers, Orders.writers
    serializer_class = OrderSerializer

    def get(self, request: Request, id: int) -> Response:
        return self.answer(self._order(id))

    @extend_schema(responses={200: OrderSerializer, 202: OrderSerializer})
    def delete(self, request: Request, id: int) -> Response:
        order, is_done = orders.cancel_order(order=self._order(id), actor=self.user)
        return self.answer(order, 200 if is_done else 202)

    def _order(self, id: int) -> Order:
        return get_object_or_404(selectors.orders_seen_by(self.user, with_trades=True), pk=id)
