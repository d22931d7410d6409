import datetime as dt
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from setfx.core import clock
from setfx.core.refusals import nothing_here
from setfx.core.roles import EVERYONE, OPERATORS, SUPERVISORS
from setfx.fx.business_days import FIRST_YEAR, LAST_YEAR, Opening
from setfx.schedule import leftovers, providers, runner, selectors, services
from setfx.schedule.models import Halt, Leftover, Market, StepRun
from setfx.web.api.fields import LineField, OnDate, Reason, one_page
from setfx.web.api.views import Endpoint, ListEndpoint, with_warnings


class CalendarDaySerializer(serializers.Serializer):
    date = serializers.DateField()
    spot = serializers.BooleanField()
    next_day = serializers.BooleanField()


class InYear(serializers.Serializer):
    year = serializers.IntegerField(default=None, min_value=FIRST_YEAR, max_value=LAST_YEAR)


class Calendar(Endpoint):
    """Every day of a year, and what runs on it."""

    readers = EVERYONE
    serializer_class = CalendarDaySerializer

    @extend_schema(parameters=[InYear], responses=one_page(CalendarDaySerializer))
    def get(self, request: Request) -> Response:
        year = self.read(InYear, request.query_params)["year"] or clock.today().year
        return self.answer_all(selectors.calendar_year(year))


class Override(Reason):
    spot = serializers.BooleanField()
    next_day = serializers.BooleanField()
    dry_run = serializers.BooleanField(default=False, help_text="Only give its `warnings`.")


class CalendarDate(Endpoint):
    """Add or lift a closure, for a date that has not opened yet. `warnings` has what falls due."""

    writers = OPERATORS
    serializer_class = CalendarDaySerializer

    @extend_schema(request=Override, responses=with_warnings(CalendarDaySerializer))
    def put(self, request: Request, date: dt.date) -> Response:
        asked = self.read(Override)
        services.require_still_to_open(date)
        bearing = providers.bearing(request, date, Opening(asked["spot"], asked["next_day"]))
        if not asked.pop("dry_run"):
            services.override_calendar(date=date, actor=self.user, **asked)
        return self.answer_with_warnings(asked | {"date": date}, 200, *bearing.questions)


class HaltSerializer(serializers.ModelSerializer):
    class Meta:
        model = Halt
        fields = ("market", "halted_at", "resumed_at", "reason")


class HaltReason(Reason):
    text = LineField(
        max_length=500,
        required=False,
        allow_blank=True,
        help_text="What members are told. By default the reason, unless that names a member.",
    )


class Halting(Endpoint):
    """Halt `spot` or `next_day`, or resume it."""

    writers = OPERATORS
    serializer_class = HaltSerializer
    halts = True

    @extend_schema(request=HaltReason, responses=with_warnings(HaltSerializer))
    def post(self, request: Request, market: str) -> Response:
        if market not in Market.values:
            raise nothing_here()
        service = services.halt_market if self.halts else services.resume_market
        halt = service(market=market, actor=self.user, **(said := self.read(HaltReason)))
        questions = services.questions_about_text(said["reason"], said.get("text"))
        return self.answer_with_warnings(halt, 200, *questions)


class StepSerializer(serializers.ModelSerializer):
    name: Any = serializers.CharField()

    class Meta:
        model = StepRun
        fields = ("id", "name", "due_at", "status", "finished_at", "late", "error")


class Steps(Endpoint):
    """A day's steps, in order."""

    readers = SUPERVISORS
    serializer_class = StepSerializer

    @extend_schema(parameters=[OnDate], responses=one_page(StepSerializer))
    def get(self, request: Request) -> Response:
        return self.answer_all(StepRun.objects.filter(day=self.date_asked()))


class Retry(Endpoint):
    """Run a failed step again."""

    writers = OPERATORS
    serializer_class = StepSerializer

    @extend_schema(request=None)
    def post(self, request: Request, id: int) -> Response:
        run = get_object_or_404(StepRun, pk=id)
        return self.answer(runner.retry_step(run=run, actor=self.user))


class LeftoverSerializer(serializers.ModelSerializer):
    date = serializers.DateField(source="day_id")
    step = serializers.CharField()
    what = serializers.CharField()
    cause = serializers.CharField()
    remedy = serializers.CharField()
    can_be_retried = serializers.BooleanField()

    class Meta:
        model = Leftover
        fields = ("id", "date", "step", "at", "state", "what", "cause", "remedy", "can_be_retried")


class _OfLeftovers(Endpoint):
    serializer_class = LeftoverSerializer
    shows_quotes = True  # a cause may


class Leftovers(_OfLeftovers, ListEndpoint):
    """What steps could not handle and went on without, newest first."""

    readers = SUPERVISORS
    queryset = Leftover.objects.all()
    filterset_fields = ("state",)


class RetryLeftover(_OfLeftovers):
    """Have the step do what it set aside. `state` then says whether that worked."""

    writers = OPERATORS

    @extend_schema(request=None)
    def post(self, request: Request, id: int) -> Response:
        leftover = get_object_or_404(Leftover, pk=id)
        return self.answer(leftovers.retry_leftover(leftover=leftover, actor=self.user))


class CloseLeftover(_OfLeftovers):
    """Say that something set aside has been dealt with in another way."""

    writers = OPERATORS

    @extend_schema(request=Reason)
    def post(self, request: Request, id: int) -> Response:
        leftover, why = get_object_or_404(Leftover, pk=id), self.read(Reason)
        return self.answer(leftovers.close_leftover(leftover=leftover, actor=self.user, **why))


urlpatterns = [
    path("calendar/", Calendar.as_view()),
    path("calendar/<date:date>/", CalendarDate.as_view()),
    path("markets/<str:market>/halt/", Halting.as_view()),
    path("markets/<str:market>/resume/", Halting.as_view(halts=False)),
    path("steps/", Steps.as_view()),
    path("steps/<int:id>/retry/", Retry.as_view()),
    path("leftovers/", Leftovers.as_view()),
    path("leftovers/<int:id>/retry/", RetryLeftover.as_view()),
    path("leftovers/<int:id>/close/", CloseLeftover.as_view()),
]
