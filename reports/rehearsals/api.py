from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from reports.rehearsals import services
from reports.rehearsals.models import Rehearsal
from reports.rehearsals.running import cannot_be_rehearsed
from reports.rehearsals.views import CAVEAT
from setfx.circulars.models import Circular
from setfx.core.roles import OPERATORS, SUPERVISORS
from setfx.web.api.fields import Input, one_page
from setfx.web.api.views import Endpoint


class RehearsalSerializer(serializers.ModelSerializer):
    asked_by = serializers.CharField()
    done = serializers.IntegerField(source="days.count")
    not_rehearsed = serializers.SerializerMethodField(help_text="Parameters that can't be.")
    caveat = serializers.SerializerMethodField()

    class Meta:
        model = Rehearsal
        fields = (
            *("id", "circular", "values", "since", "until", "asked_by", "asked_at"),
            *("done", "total", "finished_at", "not_rehearsed", "caveat"),
        )

    def get_not_rehearsed(self, rehearsal: Rehearsal) -> list[str]:
        return cannot_be_rehearsed(rehearsal.values)

    def get_caveat(self, rehearsal: Rehearsal) -> str:
        return str(CAVEAT)


class WholeRehearsalSerializer(RehearsalSerializer):
    days = serializers.SerializerMethodField(help_text="Each pair is before, and after.")

    class Meta(RehearsalSerializer.Meta):
        fields = (*RehearsalSerializer.Meta.fields, "days")  # type: ignore[assignment]

    def get_days(self, rehearsal: Rehearsal) -> list[dict[str, Any]]:
        results = services.results_of(rehearsal)
        return [day.model_dump(mode="json") | {"differs": day.differs} for day in results]


class NewRehearsal(Input):
    since = serializers.DateField()
    until = serializers.DateField(help_text="Included.")


class Rehearsals(Endpoint):
    """A draft's rehearsals. An operator asks for one, which then runs as a task."""

    readers, writers = SUPERVISORS, OPERATORS
    serializer_class = RehearsalSerializer

    @extend_schema(responses=one_page(RehearsalSerializer))
    def get(self, request: Request, id: int) -> Response:
        return self.answer_all(
            Rehearsal.objects.filter(circular=get_object_or_404(Circular, pk=id))
        )

    @extend_schema(request=NewRehearsal, responses={202: RehearsalSerializer})
    def post(self, request: Request, id: int) -> Response:
        draft, dates = get_object_or_404(Circular, pk=id), self.read(NewRehearsal)
        return self.answer(services.ask_rehearsal(circular=draft, actor=self.user, **dates), 202)


class OneRehearsal(Endpoint):
    """A rehearsal's progress, and its days so far."""

    readers = SUPERVISORS
    shows_quotes = True
    serializer_class = WholeRehearsalSerializer

    def get(self, request: Request, id: int) -> Response:
        return self.answer(get_object_or_404(Rehearsal, pk=id))


urlpatterns = [
    path("circulars/<int:id>/rehearsals/", Rehearsals.as_view()),
    path("rehearsals/<int:id>/", OneRehearsal.as_view()),
]
