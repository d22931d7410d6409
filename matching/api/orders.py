from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from matching.api.one_trade import TradeSerializer, member_in, trade_writer
from matching.models import BookName, Order, Side
from matching.selectors.business import of_day, orders_seen_by, trades_of
from matching.services import changes, orders
from matching.services.orders import Receipt
from matching.services.tickets import AnyTicket, Ticket
from setfx.core.periods import BOGOTA
from setfx.core.roles import DESK, SUPERVISORS, Role, Roles
from setfx.members.models import Credential, User
from setfx.web import errors
from setfx.web.api.fields import AmountField, Input, OnDate, PriceField, ReasonField
from setfx.web.api.policy import describe_invalid
from setfx.web.api.views import Endpoint, ListEndpoint

BATCH_LIMIT = 100
_AS_STORED = (
    "id",
    "client_id",
    "kind",
    "status",
    "why",
    "book",
    "side",
    "amount",
    "filled",
    "remaining",
    "peak",
    "min_amount",
    "all_or_none",
    "time_in_force",
    "warnings",
)


class Entry(Input):
    client_id = serializers.CharField(
        max_length=64, help_text="Unique within the member, for good. Resend with the same one."
    )


class Terms(Input):
    book = serializers.ChoiceField(BookName.choices)
    side = serializers.ChoiceField(Side.choices)
    price = PriceField()
    amount = AmountField()


class NewOrder(Entry, Terms):
    peak = AmountField(required=False, allow_null=True, help_text="Makes it a drip order.")
    all_or_none = serializers.BooleanField(default=False)
    time_in_force = serializers.ChoiceField(Order.TimeInForce.choices, default="day")

    def to_internal_value(self, data: Any) -> Any:
        # A journal's order line can be sent as it is, provided that it is the sender's own.
        if isinstance(data, Mapping):
            own = {"type": "order", "member": str(member_in(self.context))}
            data = {
                key: value
                for key, value in data.items()
                if key not in {"id", "at"} and not (key in own and value == own[key])
            }
        return super().to_internal_value(data)


@lru_cache(maxsize=256)
def _reader(member_code: str) -> NewOrder:
    """Give a serializer for a member's orders. Making one costs more than reading an order."""
    return NewOrder(context={"member": member_code})


def _ticket(body: Any, sender: User) -> Ticket:
    return Ticket(**_reader(str(sender.member)).run_validation(body))


class OrderSerializer(serializers.ModelSerializer):
    # This describes the answer for the schema. `OrderEndpoint.written` writes it, much faster.
    member = serializers.CharField()
    user = serializers.CharField()
    key = serializers.CharField(allow_null=True, help_text="The prefix of the key that sent it.")
    key_issuer = serializers.CharField(allow_null=True)
    holders = serializers.ListField(
        child=serializers.CharField(), help_text="Who else held the key or password that sent it."
    )
    call = serializers.IntegerField(allow_null=True)
    trades = TradeSerializer(many=True)
    warnings = serializers.ListField(
        child=serializers.CharField(), help_text="What looked like a slip. It was entered anyway."
    )

    class Meta:
        model = Order
        fields = (
            *_AS_STORED,
            *("price", "received_at", "member", "user", "key", "key_issuer", "holders"),
            *("call", "trades"),
        )


ENTERED = dict.fromkeys([200, 201, 202], OrderSerializer)
CHANGED = dict.fromkeys([200, 202], OrderSerializer)


class OrderEndpoint(Endpoint):
    writers: Roles = (Role.TRADER,)
    serializer_class = OrderSerializer

    def written(self, listed: Sequence[Order]) -> list[dict[str, Any]]:
        trades = trades_of(listed, self.user)
        writer = trade_writer(self.user.member)
        return [
            {name: getattr(order, name) for name in _AS_STORED}
            | {
                "price": str(order.price),
                "received_at": order.received_at.astimezone(BOGOTA).isoformat(),
                "member": order.member.code,
                "user": order.user.username,
                **_sent_with(order.credential),
                "call": order.call_id,
                "trades": [writer.to_representation(trade) for trade in trades[order.pk]],
            }
            for order in listed
        ]

    def enter(self, ticket: AnyTicket) -> Response:
        receipt = orders.place_order(ticket=ticket, actor=self.user)
        return Response(self.written([receipt.order])[0], _status(receipt))


def _sent_with(credential: Credential | None) -> dict[str, Any]:
    key = credential if credential and credential.prefix else None
    holders = credential.holders if credential else []
    return {"key": key and key.prefix, "key_issuer": key and key.issuer, "holders": holders}


def _status(receipt: Receipt) -> int:
    if not receipt.is_new:
        return 200
    return 202 if receipt.order.status == Order.Status.PENDING else 201


@extend_schema_view(get=extend_schema(parameters=[OnDate]))
class Orders(OrderEndpoint, ListEndpoint):
    """The member's orders of a day, newest first. Traders enter them.

    201: the engine ran it. 202: it is stored, and the engine has yet to run it. 200: that
    `client_id` was sent before, and this is its order as it stands.
    """

    readers = (*DESK, *SUPERVISORS)
    queryset = Order.objects.none()
    filterset_fields = ("status", "book", "client_id")

    def rows(self) -> Any:
        return of_day(orders_seen_by(self.user), self.date_asked())

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        page = self.paginate_queryset(self.filter_queryset(self.rows()))
        return self.get_paginated_response(self.written(page or []))

    @extend_schema(request=NewOrder, responses=ENTERED)
    def post(self, request: Request) -> Response:
        return self.enter(_ticket(self.body(), self.user))


class NewOrders(Input):
    orders = serializers.ListField(
        min_length=1, max_length=BATCH_LIMIT, help_text="Each as the body of `POST orders/`."
    )


class BatchResults(serializers.Serializer):
    results = serializers.ListField(
        child=serializers.DictField(),
        help_text="For each, the order or its refusal, with the `http_status` it would have alone.",
    )


class OrderBatch(OrderEndpoint):
    """Enter up to 100 orders, in order. One that is refused doesn't stop the rest."""

    @extend_schema(request=NewOrders, responses=BatchResults)
    def post(self, request: Request) -> Response:
        tickets: dict[int, Ticket] = {}
        results: dict[int, dict[str, Any]] = {}
        for index, body in enumerate(self.read(NewOrders)["orders"]):
            try:
                tickets[index] = _ticket(body, self.user)
            except serializers.ValidationError as error:
                results[index] = describe_invalid(error) | {"http_status": 400}
        outcomes = orders.place_orders(tickets=list(tickets.values()), actor=self.user)
        written = iter(self.written([o.order for o in outcomes if isinstance(o, Receipt)]))
        for index, outcome in zip(tickets, outcomes, strict=True):
            if isinstance(outcome, Receipt):
                results[index] = next(written) | {"http_status": _status(outcome)}
            else:
                results[index] = errors.describe(outcome) | {"http_status": outcome.status}
        return Response({"results": [results[index] for index in sorted(results)]})


class Amendment(Input):
    price = PriceField(required=False)
    amount = AmountField(required=False, help_text="The new open amount.")


class Cancellation(serializers.Serializer):
    reason = ReasonField(default="", help_text="Required of an operator.")


class OneOrder(OrderEndpoint):
    """Read, amend or cancel an order. 202: it is stored, and the engine has yet to run it."""

    readers, writers = Orders.readers, (Role.TRADER, Role.OPERATOR)

    def get(self, request: Request, id: int) -> Response:
        return Response(self.written([self._order(id)])[0])

    @extend_schema(request=Amendment, responses=CHANGED)
    def patch(self, request: Request, id: int) -> Response:
        order = self._order(id)
        is_done = changes.amend_order(order=order, actor=self.user, **self.read(Amendment))
        return Response(self.written([order])[0], 200 if is_done else 202)

    @extend_schema(parameters=[Cancellation], responses=CHANGED)
    def delete(self, request: Request, id: int) -> Response:
        order, why = self._order(id), self.read(Cancellation, request.query_params)
        is_done = changes.cancel_order(order=order, actor=self.user, **why)
        return Response(self.written([order])[0], 200 if is_done else 202)

    def _order(self, id: int) -> Order:
        return get_object_or_404(orders_seen_by(self.user), pk=id)


class InBook(Input):
    book = serializers.ChoiceField(BookName.choices, required=False, help_text="By default, all.")


class Done(serializers.Serializer):
    done = serializers.BooleanField()


class CancelAll(OrderEndpoint):
    """Cancel all of the member's orders. 202: it is stored, and will run."""

    @extend_schema(request=InBook, responses={200: Done, 202: Done})
    def post(self, request: Request) -> Response:
        is_done = changes.cancel_all(actor=self.user, **self.read(InBook))
        return Response({"done": is_done}, 200 if is_done else 202)
