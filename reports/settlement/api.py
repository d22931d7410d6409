import datetime as dt

from django.urls import path
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from curves.selectors.published import latest_publication
from reports.settlement import asking, payments
from reports.settlement.models import OfficialRate
from reports.settlement.positions import positions
from reports.settlement.rates import latest_rows
from reports.settlement.views.positions import method
from setfx.core import clock
from setfx.core.display import show
from setfx.core.refusals import BadInput, NotFound
from setfx.core.roles import EVERYONE
from setfx.members.models import Member
from setfx.members.selectors import member_by_code
from setfx.web.api.fields import OnDate, PriceField, one_page
from setfx.web.api.views import Endpoint


class Whose(serializers.Serializer):
    member = serializers.CharField(default=None, help_text="For staff: whose.")

    def validate_member(self, code: str | None) -> Member | None:
        return member_by_code(code, BadInput) if code else None


class PaymentDates(Whose, OnDate):
    until = serializers.DateField(default=None, help_text="For several days: the last.")


class PaymentSerializer(serializers.Serializer):
    code = serializers.CharField(source="due.trade.code")
    old_code = serializers.CharField(source="due.trade.old_code", help_text="If it was imported.")
    date = serializers.DateField(source="due.date")
    product = serializers.CharField(source="due.trade.product")
    cause = serializers.ChoiceField(payments.Cause.choices, source="due.cause")
    counterparty = serializers.CharField(help_text="A member's code, a client, or `clearing`.")
    currency = serializers.CharField(help_text="`USD` or `COP`.")
    amount = PriceField(allow_null=True, help_text="Positive if it is received. Null until fixed.")
    rate = PriceField(source="due.rate", allow_null=True)
    restated_from = PriceField(allow_null=True, help_text="What an earlier fixing gave.")


class Payments(Endpoint):
    """All that falls due on a day, from trades of any date: a row for each trade and currency."""

    readers = asking.READERS
    serializer_class = PaymentSerializer

    @extend_schema(parameters=[PaymentDates], responses=one_page(PaymentSerializer))
    def get(self, request: Request) -> Response:
        asked = self.read(PaymentDates, request.query_params)
        member, since = asking.one_member(self.user, asked["member"]), self.date_asked()
        asking.check_dates(since, until := asked["until"] or since)
        found = payments.payments_of(member, since, until)
        asking.look_at(request, (payment.due.trade for payment in found))
        return self.answer_all(found)


class PositionSerializer(serializers.Serializer):
    code = serializers.CharField(source="trade.code")
    old_code = serializers.CharField(source="trade.old_code", help_text="If it was imported.")
    product = serializers.CharField(source="trade.product")
    member = serializers.CharField()
    counterparty = serializers.CharField()
    maturity = serializers.DateField()
    amount = serializers.IntegerField(help_text="Positive if the member buys dollars.")
    price = PriceField()
    forward = PriceField(allow_null=True, help_text="The curve's rate for that date.")
    value = PriceField(allow_null=True, help_text="In pesos. Indicative, and undiscounted.")


class Positions(Endpoint):
    """Each leg of the member's live forwards and swaps, with its value. Staff get everyone's."""

    readers = asking.READERS
    serializer_class = PositionSerializer

    @extend_schema(
        parameters=[Whose],
        responses=inline_serializer(
            "Positions",
            {
                "results": PositionSerializer(many=True),
                "next": serializers.URLField(allow_null=True),
                "method": serializers.CharField(),
            },
        ),
    )
    def get(self, request: Request) -> Response:
        member = asking.whose(self.user, self.read(Whose, request.query_params)["member"])
        found = positions(clock.now(), curve := latest_publication(), member)
        asking.look_at(request, (each.trade for each in found))
        answer = self.answer_all(found)
        answer.data["method"] = show(method(curve))
        return answer


class OfficialTrmSerializer(serializers.ModelSerializer):
    class Meta:
        model = OfficialRate
        fields = ("date", "rate", "loaded_at", "before")


class Rate(Endpoint):
    """The official TRM in force on a date."""

    readers = EVERYONE
    serializer_class = OfficialTrmSerializer

    def get(self, request: Request, date: dt.date) -> Response:
        if (row := latest_rows([date]).get(date)) is None:
            raise NotFound("not_found", _("No official TRM is loaded for %(date)s."), date=date)
        return self.answer(row)


urlpatterns = [
    path("payments/", Payments.as_view()),
    path("positions/", Positions.as_view()),
    path("trm/<date:date>/", Rate.as_view()),
]
