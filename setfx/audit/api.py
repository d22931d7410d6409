from typing import Any

import django_filters
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from setfx.audit import selectors, services
from setfx.audit.models import Event
from setfx.core.refusals import nothing_here
from setfx.core.roles import COMPLIANCE
from setfx.web.api.fields import one_page
from setfx.web.api.policy import Pages
from setfx.web.api.views import Endpoint, ListEndpoint


class EventSerializer(serializers.ModelSerializer):
    actor = serializers.CharField(allow_null=True)

    class Meta:
        model = Event
        exclude = ("words", "state_id", "subject_names", "reason_names")


class EventFilter(django_filters.FilterSet):
    actor = django_filters.CharFilter("actor__username")
    member = django_filters.CharFilter(
        method=lambda rows, _name, code: selectors.concerning(rows, code),
        label="Its own events, and those that name it as the counterparty",
    )
    since = django_filters.IsoDateTimeFilter("at", "gte")
    until = django_filters.IsoDateTimeFilter("at", "lt")
    q = django_filters.CharFilter(
        method=lambda rows, _name, text: selectors.matching(rows, text), label="Search"
    )

    class Meta:
        model = Event
        fields = ("kind", "member", "subject_type", "subject_id")


class Events(ListEndpoint):
    """The log of business events, newest first. For compliance."""

    readers = COMPLIANCE
    queryset = Event.objects.select_related("actor")
    serializer_class = EventSerializer
    filterset_class = EventFilter

    def get(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        services.record_look(request)
        return super().get(request)


class FieldChangeSerializer(serializers.Serializer):
    field = serializers.CharField()
    before = serializers.CharField(allow_null=True)
    after = serializers.CharField()


class ChangeSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    actor = serializers.CharField(allow_null=True)
    model = serializers.CharField()
    record_id = serializers.IntegerField()
    record = serializers.CharField()
    reason = serializers.CharField()
    changes = FieldChangeSerializer(source="fields", many=True)


class HistoryQuery(serializers.Serializer):
    model = serializers.CharField(default="", help_text="Such as `members.member`.")
    record_id = serializers.IntegerField(default=None, min_value=1, max_value=2**62)
    offset = serializers.IntegerField(default=0, min_value=0, max_value=2**31)


class History(Endpoint):
    """Every change to a record that people edit, newest first. For compliance."""

    readers = COMPLIANCE
    serializer_class = ChangeSerializer

    @extend_schema(parameters=[HistoryQuery], responses=one_page(ChangeSerializer))
    def get(self, request: Request) -> Response:
        query = self.read(HistoryQuery, request.query_params)
        if query["model"] not in {"", *selectors.models_by_label()}:
            raise nothing_here()
        services.record_look(request)
        end = query["offset"] + Pages.page_size
        keys = selectors.history_keys(query["model"], query["record_id"])
        found = list(keys[query["offset"] : end + 1])
        response = self.answer_all(selectors.changes(found[: Pages.page_size]))
        if len(found) > Pages.page_size:
            response.data["next"] = replace_query_param(request.build_absolute_uri(), "offset", end)
        return response


urlpatterns = [path("audit/", Events.as_view()), path("audit/history/", History.as_view())]
