from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from matching.models import OrderGuard
from matching.selectors.guards import guards_of, trader_named
from matching.services import guards
from setfx.core.roles import DESK, SUPERVISORS, Role
from setfx.members.access import own_member
from setfx.web.api.fields import AmountField, Input, PriceField, ReasonField, one_page
from setfx.web.api.views import Endpoint


class GuardSerializer(serializers.ModelSerializer):
    member = serializers.CharField()
    trader = serializers.CharField(allow_null=True, help_text="Null for the whole member.")
    max_distance = PriceField(allow_null=True, help_text="From the reference price, in percent.")

    class Meta:
        model = OrderGuard
        fields = ("member", "trader", "max_amount", "max_distance", "stopped_at")


class Whom(Input):
    trader = serializers.CharField(
        required=False, allow_null=True, help_text="A username. By default, the whole member."
    )
    reason = ReasonField(required=False)


class NewCaps(Whom):
    max_amount = AmountField(required=False, allow_null=True, help_text="Left out, there is none.")
    max_distance = PriceField(required=False, allow_null=True, help_text="In percent. Likewise.")


class _OfGuards(Endpoint):
    readers, writers = (*DESK, *SUPERVISORS), (Role.RISK,)
    serializer_class = GuardSerializer

    @extend_schema(responses=one_page(GuardSerializer))
    def get(self, request: Request) -> Response:
        if member := self.user.member:
            return self.answer_all(guards_of(member))
        return self.answer_all(OrderGuard.objects.select_related("member", "trader"))

    def act(self, service: Callable[..., OrderGuard], data: dict[str, Any]) -> Response:
        trader = trader_named(data.pop("trader", None), own_member(self.user))
        return self.answer(service(actor=self.user, trader=trader, **data))


class Caps(_OfGuards):
    """The caps on the member's orders, and on each trader's. A `PUT` replaces both of one."""

    @extend_schema(request=NewCaps)
    def put(self, request: Request) -> Response:
        return self.act(guards.set_caps, self.read(NewCaps))


class KillSwitch(_OfGuards):
    """`POST` cancels the member's or a trader's orders, and refuses new ones until a `DELETE`."""

    @extend_schema(request=Whom)
    def post(self, request: Request) -> Response:
        return self.act(guards.stop_orders, self._whom())

    @extend_schema(parameters=[Whom])
    def delete(self, request: Request) -> Response:
        return self.act(guards.lift_stop, self._whom())

    def _whom(self) -> dict[str, Any]:
        """Take it from the address or the body: missing a trader would mean the whole member."""
        return self.read(Whom, self.request.query_params.dict()) | self.read(Whom)
