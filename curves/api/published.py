import datetime as dt
from typing import Any

import django_filters
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from curves import files, methodology
from curves.models import Publication
from curves.selectors import published
from setfx.core import clock
from setfx.core.refusals import NotFound
from setfx.schedule.days import current_day
from setfx.web.api.fields import PriceField, one_page
from setfx.web.api.policy import Pages
from setfx.web.api.views import Endpoint, ListEndpoint


class TenorSerializer(serializers.Serializer):
    source: Any = serializers.ChoiceField(list(files.SOURCES))
    points = PriceField(allow_null=True)
    bid = PriceField(allow_null=True)
    ask = PriceField(allow_null=True)


class DetailSerializer(serializers.Serializer):
    date = serializers.DateField()
    days = serializers.IntegerField()
    indicative = PriceField(allow_null=True, help_text="Interpolated, where there is no price.")
    outright = PriceField(allow_null=True)
    devaluation = PriceField(allow_null=True, help_text="Effective annual, in percent.")
    change = PriceField(allow_null=True, help_text="In points, from the previous curve.")
    volume_least = serializers.IntegerField(
        allow_null=True, required=False, help_text="With the next three, a traded tenor's bands."
    )
    volume_most = serializers.IntegerField(allow_null=True, required=False)
    trades_least = serializers.IntegerField(allow_null=True, required=False)
    trades_most = serializers.IntegerField(allow_null=True, required=False)


class PastCurveSerializer(serializers.Serializer):
    date = serializers.DateField(source="day_id")
    stage = serializers.ChoiceField(Publication.Stage.choices)
    version = serializers.IntegerField()
    corrected = serializers.BooleanField(source="is_correction")
    imported = serializers.BooleanField(
        source="is_imported", required=False, help_text="Published elsewhere, with no evidence."
    )
    published_at = serializers.DateTimeField()
    spot = PriceField(allow_null=True)
    tenors = serializers.DictField(source="points", child=TenorSerializer())


class CurveSerializer(PastCurveSerializer):
    details = serializers.DictField(child=DetailSerializer())


class OfVersion(serializers.Serializer):
    version = serializers.IntegerField(
        default=None, min_value=1, max_value=1000, help_text="By default, the latest."
    )


class OfOneCurve(Endpoint):
    def publication(self, on: dt.date) -> Publication:
        version = self.read(OfVersion, self.request.query_params)["version"]
        versions = published.versions().filter(day=on)
        found = (versions.filter(version=version) if version else versions).first()
        if found is None:
            raise NotFound("no_curve", _("No curve is published for %(date)s."), date=on)
        return found


class Curve(OfOneCurve):
    """A day's curve. It needs no login."""

    authentication_classes = permission_classes = ()

    @extend_schema(parameters=[OfVersion], responses=CurveSerializer)
    def get(self, request: Request, date: dt.date) -> Response:
        return Response(files.as_json(self.publication(date)))


class ByDate(Pages):
    ordering = ("-day_id", "-version")


class DateRange(django_filters.FilterSet):
    since = django_filters.DateFilter("day__date", "gte")
    until = django_filters.DateFilter("day__date", "lt")


class Curves(ListEndpoint):
    """Each day's latest version, newest first. It needs no login."""

    authentication_classes = permission_classes = ()
    queryset = published.history()
    serializer_class = PastCurveSerializer
    pagination_class = ByDate
    filterset_class = DateRange

    @extend_schema(operation_id="curves_history")
    def get(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return super().get(request)


class SectionSerializer(serializers.Serializer):
    title = serializers.CharField()
    text = serializers.CharField()
    parameters = serializers.DictField(child=serializers.CharField())


class Methodology(Endpoint):
    """How today's curve is made, with the parameters in force. It needs no login."""

    authentication_classes = permission_classes = ()
    serializer_class = SectionSerializer

    @extend_schema(responses=one_page(SectionSerializer))
    def get(self, request: Request) -> Response:
        return self.answer_all(methodology.sections(current_day(clock.now())))
