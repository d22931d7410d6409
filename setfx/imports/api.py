from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from reports.settlement.review import questions_in
from setfx.core.display import in_this_language, show
from setfx.core.roles import OPERATORS, SUPERVISORS
from setfx.imports import fetching, services
from setfx.imports.models import Import, RateFetch, RateSource
from setfx.interventions.rates import load_rates
from setfx.web.api.fields import PriceField, Reason
from setfx.web.api.views import Endpoint, ListEndpoint


class ImportSerializer(serializers.ModelSerializer):
    by = serializers.CharField()
    sha256 = serializers.CharField(source="file_id")

    class Meta:
        model = Import
        exclude = ("version", "file", "notes")


class Imports(ListEndpoint):
    """The files that operators have brought, newest first."""

    readers = SUPERVISORS
    queryset = Import.objects.select_related("by")
    serializer_class = ImportSerializer
    filterset_fields = ("kind", "status")


class BroughtFile(Reason):
    file = serializers.FileField()
    dry_run = serializers.BooleanField(default=False, help_text="Only check it.")


class LoadOutcomeSerializer(serializers.Serializer):
    dry_run = serializers.BooleanField(default=False)
    new = serializers.IntegerField(help_text="How many rows it adds or changes.")
    known = serializers.IntegerField(help_text="How many were already there.")
    needs_approval = serializers.BooleanField(help_text="Whether it waits, or would.")
    intervention = serializers.IntegerField(allow_null=True, help_text="What it waits for.")
    warnings = serializers.ListField(child=serializers.CharField())


_ANSWERS = dict.fromkeys([200, 202], LoadOutcomeSerializer)


class ImportFile(Endpoint):
    """Import a file, all or nothing. 202: it waits for a second operator. 400 lists its faults."""

    writers = OPERATORS
    parser_classes = (MultiPartParser,)
    serializer_class = LoadOutcomeSerializer

    @extend_schema(request=BroughtFile, responses=_ANSWERS)
    def post(self, request: Request, kind: str) -> Response:
        sent = self.read(BroughtFile)
        file = {"data": sent["file"].read(), "actor": self.user}
        importer = services.check_file(kind=kind, **file)
        said = [*importer.questions, *importer.all_notes]
        outcome = {"dry_run": sent["dry_run"], "warnings": list(map(show, said))}
        if sent["dry_run"]:
            outcome |= {"new": len(importer.new), "known": importer.known, "intervention": None}
            return self.answer(outcome | {"needs_approval": importer.needs_a_second_operator})
        name, reason = sent["file"].name, sent["reason"]
        job = services.keep_file(importer=importer, name=name, reason=reason, **file)
        job = services.run_import(job=job, actor=self.user)
        outcome |= {"new": job.new, "known": job.known, "intervention": job.intervention_id}
        is_waiting = job.intervention_id is not None
        return self.answer(outcome | {"needs_approval": is_waiting}, 202 if is_waiting else 200)


class TypedRate(Reason):
    date = serializers.DateField(help_text="The day on which it is in force.")
    rate = PriceField()


class TypeRate(Endpoint):
    """Load one day's official TRM. 202: it waits for a second operator."""

    writers = OPERATORS
    serializer_class = LoadOutcomeSerializer

    @extend_schema(request=TypedRate, responses=_ANSWERS)
    def post(self, request: Request) -> Response:
        sent = self.read(TypedRate)
        rates = {sent["date"]: sent["rate"]}
        news, waiting = load_rates(rates=rates, actor=self.user, reason=sent["reason"])
        outcome = {"new": len(news), "known": 1 - len(news), "needs_approval": bool(waiting)}
        said = {"intervention": waiting and waiting.pk, "warnings": map(show, questions_in(news))}
        return self.answer(outcome | said, 202 if waiting else 200)


class NewSource(Reason):
    url = serializers.URLField(max_length=500, allow_blank=True, help_text="Empty, to stop.")


class RateSourceSerializer(serializers.Serializer):
    url = serializers.CharField()
    tried_at = serializers.DateTimeField(allow_null=True)
    error = serializers.CharField(help_text="Why the last fetch failed, if it did.")


class Source(Endpoint):
    """The address that the official TRM is fetched from. Setting it fetches it at once."""

    readers, writers = SUPERVISORS, OPERATORS
    serializer_class = RateSourceSerializer

    def get(self, request: Request) -> Response:
        source, last = RateSource.objects.first(), RateFetch.objects.first() or RateFetch()
        error = in_this_language(last.error) if last.error else ""
        return self.answer(
            {"url": source.url if source else "", "tried_at": last.tried_at, "error": error}
        )

    @extend_schema(request=NewSource)
    def put(self, request: Request) -> Response:
        fetching.set_source(actor=self.user, **self.read(NewSource))
        return self.get(request)


urlpatterns = [
    path("imports/", Imports.as_view()),
    path("imports/<slug:kind>/", ImportFile.as_view()),
    path("trm/", TypeRate.as_view()),
    path("trm/source/", Source.as_view()),
]
