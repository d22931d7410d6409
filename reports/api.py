import datetime as dt
from decimal import Decimal
from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from matching.looks import look_at_trades
from matching.models import Trade
from reports import feed, files
from reports.flat_file import services
from reports.models import FlatFileFormat
from reports.views.delivery import BACK_OFFICE, hand_over
from setfx.core import clock
from setfx.core.refusals import BadInput
from setfx.core.roles import EVERYONE
from setfx.members.access import own_member
from setfx.members.selectors import member_by_code
from setfx.web.api.fields import Input, one_page
from setfx.web.api.policy import Pages
from setfx.web.api.views import Endpoint
from setfx.web.downloads import XLSX


class MessageSerializer(serializers.Serializer):
    """The main keys. docs/integration.md lists them all."""

    seq = serializers.IntegerField()
    clase_mensaje = serializers.IntegerField()
    mercado = serializers.IntegerField()
    banderas_transaccion2 = serializers.IntegerField()
    code = serializers.CharField()


class After(serializers.Serializer):
    after = serializers.IntegerField(
        default=0, min_value=0, max_value=2**62, help_text="The last `seq` that you have."
    )
    limit = serializers.IntegerField(
        default=Pages.page_size, min_value=1, max_value=Pages.max_page_size
    )


class Feed(Endpoint):
    """The member's `orden_transaccion` messages, oldest first."""

    readers = BACK_OFFICE

    @extend_schema(parameters=[After], responses=one_page(MessageSerializer))
    def get(self, request: Request) -> Response:
        query = self.read(After, request.query_params)
        later = feed.messages_of(own_member(self.user)).filter(seq__gt=query["after"])
        found = list(later[: query["limit"] + 1])
        look_at_trades(request, Trade.objects.filter(pk__in=[m.event.trade_id for m in found]))
        messages = [
            {
                key: str(value) if isinstance(value, Decimal) else value
                for key, value in feed.fields_of(m).items()
            }
            for m in found[: query["limit"]]
        ]
        following = None
        if len(found) > len(messages):
            following = replace_query_param(
                request.build_absolute_uri(), "after", messages[-1]["seq"]
            )
        return Response({"results": messages, "next": following})


class FlatFile(Endpoint):
    """The member's TRANSMO1 so far. `X-Sealed`, `X-SHA256` and `X-Records` describe it."""

    readers = BACK_OFFICE

    @extend_schema(responses={(200, "application/octet-stream"): bytes})
    def get(self, request: Request, date: dt.date) -> Any:
        return hand_over(request, own_member(self.user), date)


class FormatSerializer(Input):
    flags = serializers.ChoiceField(FlatFileFormat.Flags.choices)


class Format(Endpoint):
    """How the member's flat files write the clearing flags."""

    readers = writers = BACK_OFFICE
    serializer_class = FormatSerializer

    def get(self, request: Request) -> Response:
        return self.answer(services.format_of(own_member(self.user)))

    def put(self, request: Request) -> Response:
        return self.answer(services.choose_flags(actor=self.user, **self.read(FormatSerializer)))


class Range(serializers.Serializer):
    since = serializers.DateField(default=None, help_text="By default, today.")
    until = serializers.DateField(default=None, help_text="Included. By default, the same day.")
    member = serializers.CharField(default=None, help_text="For staff: whose statement.")
    version = serializers.IntegerField(
        default=None,
        min_value=1,
        max_value=10**6,
        help_text="1 for a restated report as it was first. By default, the latest.",
    )


_KINDS = ("text/csv", XLSX, "application/pdf")


class ReportFile(Endpoint):
    """`bulletin`, `trm`, `statement` or `regulator`, as `csv`, `xlsx` or `pdf`."""

    readers = EVERYONE

    @extend_schema(parameters=[Range], responses={(200, kind): bytes for kind in _KINDS})
    def get(self, request: Request, name: str, kind: str) -> Any:
        query = self.read(Range, request.query_params)
        since = query["since"] or query["until"] or clock.today()
        member = query["member"] and member_by_code(query["member"], BadInput)
        until = query["until"] or since
        asked = files.Request.by(self.user, name, since, until, member, query["version"])
        look_at_trades(request, asked.named_trades)
        return files.download(asked, kind)


urlpatterns = [
    path("feed/", Feed.as_view()),
    path("flat-files/format/", Format.as_view()),
    path("flat-files/<date:date>/", FlatFile.as_view()),
    path("reports/<slug:name>.<slug:kind>", ReportFile.as_view()),
]
