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
from setfx.core.display import show
from setfx.core.refusals import BadInput
from setfx.core.roles import COMPLIANCE
from setfx.members.models import User
from setfx.members.selectors import member_by_code
from setfx.web.api.fields import Input, LineField, Reason
from setfx.web.api.views import Endpoint, ListEndpoint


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


class Assignment(Input):
    assignee = serializers.SlugRelatedField("username", queryset=User.objects.filter(member=None))


class Assign(Endpoint):
    writers = COMPLIANCE
    serializer_class = AlertSerializer

    @extend_schema(request=Assignment)
    def post(self, request: Request, id: int) -> Response:
        alert, asked = get_object_or_404(Alert, pk=id), self.read(Assignment)
        return self.answer(services.assign_alert(alert=alert, actor=self.user, **asked))


class CaseSerializer(serializers.ModelSerializer):
    class Meta:
        model = Case
        exclude = ("version",)


class NewCase(Reason):
    title = LineField(max_length=200)
    members = serializers.ListField(child=serializers.CharField(), required=False, max_length=100)


class Cases(ListEndpoint):
    """Compliance's cases, newest first. One can be opened without an alert."""

    readers = writers = COMPLIANCE
    queryset = Case.objects.all()
    serializer_class = CaseSerializer
    shows_quotes = True

    @extend_schema(request=NewCase, responses={201: CaseSerializer})
    def post(self, request: Request) -> Response:
        asked = self.read(NewCase)
        members = [member_by_code(code, BadInput) for code in asked.pop("members", ())]
        return self.answer(services.open_case(members=members, actor=self.user, **asked), 201)


urlpatterns = [
    path("cases/", Cases.as_view()),
    path("alerts/<int:id>/assign/", Assign.as_view()),
    path("alerts/", Alerts.as_view()),
    path("alerts/<int:id>/dismiss/", Dismiss.as_view()),
    path("alerts/<int:id>/escalate/", Escalate.as_view()),
]
