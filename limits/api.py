from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from limits import selectors, services
from limits.looks import look_at_lines
from limits.models import Cut, Limit, Pool
from limits.questions import about_limits
from setfx.core import clock
from setfx.core.refusals import BadInput, nothing_here
from setfx.core.roles import DESK, SUPERVISORS, Role
from setfx.members.access import own_member
from setfx.members.selectors import member_by_code
from setfx.web.api.fields import AmountField, Input, ReasonField, one_page
from setfx.web.api.views import Endpoint, ListEndpoint, with_warnings

_WRITERS = (Role.RISK, Role.OPERATOR)


class LimitSerializer(serializers.ModelSerializer):
    grantor = serializers.CharField(allow_null=True)
    counterparty = serializers.CharField()

    class Meta:
        model = Limit
        fields = ("id", "pool", "grantor", "counterparty", "amount", "effective_at", "dropped")


class LineSerializer(serializers.Serializer):
    pool = serializers.ChoiceField(Pool.choices)
    counterparty = serializers.CharField()
    amount = AmountField()
    used = AmountField()
    unused = AmountField()
    cut = serializers.BooleanField(source="is_cut")
    waiting = LimitSerializer(allow_null=True)
    basis = serializers.CharField(help_text="What `used` counts: `daily` or `outstanding`.")


class OfMember(serializers.Serializer):
    member = serializers.CharField(default=None, help_text="For staff: whose limits to show.")


class Limits(Endpoint):
    """The limits that the member grants, with today's use, and its own clearing limit."""

    readers = (*DESK, *SUPERVISORS)
    serializer_class = LineSerializer

    @extend_schema(parameters=[OfMember], responses=one_page(LineSerializer))
    def get(self, request: Request) -> Response:
        code = self.read(OfMember, request.query_params)["member"]
        if not (code or self.user.member):
            raise BadInput("invalid", _("Say whose limits you want, with ?member=CODE."))
        member = member_by_code(code) if code else own_member(self.user)
        if self.user.member not in {None, member}:
            raise nothing_here()
        return self.answer_all(look_at_lines(request, member))


class NewLimit(Input):
    amount = AmountField()
    at_close = serializers.BooleanField(default=False)
    reason = ReasonField(required=False)


class OneLimit(Endpoint):
    """Set a limit. In market hours that is refused, unless it waits for the close.

    Risk users set `spot` and `forward`; operators set `clearing`.
    """

    writers = _WRITERS
    serializer_class = LimitSerializer

    @extend_schema(
        request=NewLimit, responses=dict.fromkeys([200, 202], with_warnings(LimitSerializer))
    )
    def put(self, request: Request, pool: str, counterparty: str) -> Response:
        if pool not in Pool.values:
            raise nothing_here()
        grantor = None if pool == Pool.CLEARING else own_member(self.user)
        other, terms = member_by_code(counterparty), self.read(NewLimit)
        questions = about_limits(
            {(str(grantor or ""), other.code, pool): terms["amount"]}, clock.now()
        )
        limit, waiting = services.set_limit(
            pool=pool, grantor=grantor, counterparty=other, actor=self.user, **terms
        )
        return self.answer_with_warnings(limit, 202 if waiting else 200, *questions)


class WaitingChanges(ListEndpoint):
    """The changes that take effect at today's close."""

    readers = (*DESK, *SUPERVISORS)
    queryset = Limit.objects.none()
    serializer_class = LimitSerializer

    def rows(self) -> Any:
        return selectors.limits_seen_by(self.user).waiting(clock.now())


class WaitingChange(Endpoint):
    """Withdraw a waiting change."""

    writers = _WRITERS
    serializer_class = LimitSerializer

    def delete(self, request: Request, id: int) -> Response:
        limit = get_object_or_404(selectors.limits_seen_by(self.user), pk=id)
        return self.answer(services.withdraw_change(limit=limit, actor=self.user))


class CutSerializer(serializers.ModelSerializer):
    member = serializers.CharField()
    counterparty = serializers.CharField()

    class Meta:
        model = Cut
        fields = ("id", "member", "counterparty", "at")


class NewCut(Input):
    counterparty = serializers.CharField()
    reason = ReasonField(required=False)


class Cuts(ListEndpoint):
    """Set a counterparty to zero at once. No trade of the pair follows the answer."""

    readers, writers = (*DESK, *SUPERVISORS), (Role.RISK,)
    queryset = Cut.objects.none()
    serializer_class = CutSerializer

    def rows(self) -> Any:
        return selectors.cuts_seen_by(self.user)

    @extend_schema(request=NewCut, responses={201: CutSerializer})
    def post(self, request: Request) -> Response:
        data = self.read(NewCut)
        data["counterparty"] = member_by_code(data["counterparty"], refusal=BadInput)
        cut = services.cut_counterparty(member=own_member(self.user), actor=self.user, **data)
        return self.answer(cut, 201)


urlpatterns = [
    path("limits/", Limits.as_view()),
    path("limits/cuts/", Cuts.as_view()),
    path("limits/waiting/", WaitingChanges.as_view()),
    path("limits/waiting/<int:id>/", WaitingChange.as_view()),
    path("limits/<str:pool>/<str:counterparty>/", OneLimit.as_view()),
]
