from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from reports.surveillance import services
from reports.surveillance.models import Alert, Case
from reports.surveillance.views.alerts import AlertFilter, replay_of
from setfx.audit.services import record_look
from setfx.core.api.fields import LineField, Reason
from setfx.core.api.views import Endpoint, ListEndpoint
from setfx.core.display import show
from setfx.core.roles import COMPLIANCE


class AlertSerializer(serializers.ModelSerializer):
    date = serializers.DateField(source="day_id")
    summary = serializers.SerializerMethodField()
    replay = serializers.SerializerMethodField()
    assignee = serializers.CharField(allow_null=True)

    class Meta:
        model = Alert
        exclude = ("version", "chart", "day")

    def get_summary(self, alert: Alert) -> str:
        return show(alert.sentence)

    def get_replay(self, alert: Alert) -> str:
        return replay_of(alert)


class Alerts(ListEndpoint):
    """What surveillance has found, newest first. For compliance."""

    readers = COMPLIANCE
    queryset = Alert.objects.select_related("assignee")
    serializer_class = AlertSerializer
    filterset_class = AlertFilter

    def get(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        record_look(request)
        return super().get(request)


class Dismiss(Endpoint):
    writers = COMPLIANCE
    serializer_class = AlertSerializer

    @extend_schema(request=Reason)
    def post(self, request: Request, id: int) -> Response:
        alert = get_object_or_404(Alert, pk=id)
        return self.answer(
            services.dismiss_alert(alert=alert, actor=self.user, **self.read(Reason))
        )


class Escalation(Reason):
    case = serializers.PrimaryKeyRelatedField(
        queryset=Case.objects.all(), required=False, pk_field=serializers.IntegerField()
    )
    title = LineField(max_length=200, required=False, help_text="Of a new case.")


class Escalate(Endpoint):
    """Into an open `case`, or a new one."""

    writers = COMPLIANCE
    serializer_class = AlertSerializer

    @extend_schema(request=Escalation)
    def post(self, request: Request, id: int) -> Response:
        alert, asked = get_object_or_404(Alert, pk=id), self.read(Escalation)
        return self.answer(services.escalate_alert(alert=alert, actor=self.user, **asked))


urlpatterns = [
    path("alerts/", Alerts.as_view()),
    path("alerts/<int:id>/dismiss/", Dismiss.as_view()),
    path("alerts/<int:id>/escalate/", Escalate.as_view()),
]
