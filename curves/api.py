import datetime as dt
from typing import Any

from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from curves import selectors
from curves.method.submission import Entry
from curves.method.tenors import SIDES, TENORS
from curves.models import Publication, Submission
from curves.services import submissions
from setfx.audit.services import record_look
from setfx.core import clock
from setfx.core.api.fields import AmountField, Input, OnDate, PriceField
from setfx.core.api.policy import ExactJSONParser
from setfx.core.api.views import Endpoint, ListEndpoint
from setfx.core.refusals import BadInput, NotFound
from setfx.core.roles import DESK, SUPERVISORS, Role
from setfx.members.access import own_member


class QuoteSerializer(Input):
    tenor = serializers.ChoiceField(TENORS)
    side = serializers.ChoiceField(SIDES)
    points = PriceField()
    amount = AmountField()


class QuoteList(Input):
    quotes = serializers.ListField(child=QuoteSerializer(), max_length=100)


class QuoteFile(Input):
    file = serializers.FileField()


class SubmissionSerializer(serializers.ModelSerializer):
    member = serializers.CharField()
    actor = serializers.CharField()
    quotes = QuoteSerializer(many=True)

    class Meta:
        model = Submission
        exclude = ("day", "original")


@extend_schema_view(get=extend_schema(parameters=[OnDate]))
class Submissions(ListEndpoint):
    """The member's submissions of a day. A new one, in the window, replaces the last whole."""

    readers, writers = (*DESK, *SUPERVISORS), (Role.TRADER,)
    parser_classes = (ExactJSONParser, MultiPartParser)
    queryset = Submission.objects.none()
    serializer_class = SubmissionSerializer

    def rows(self) -> Any:
        rows = selectors.submissions().filter(day=self.date_asked()).prefetch_related("quotes")
        if self.user.member:
            return rows.filter(member=self.user.member)
        record_look(self.request)
        return rows

    @extend_schema(
        request={"application/json": QuoteList, "multipart/form-data": QuoteFile},
        responses={201: SubmissionSerializer},
    )
    def post(self, request: Request) -> Response:
        how: dict[str, Any] = {"channel": Submission.Channel.API, "actor": self.user}
        if request.content_type.startswith("multipart/"):
            if len(request.FILES.getlist("file")) > 1:
                raise BadInput("several_files", _("Send one file."))
            file = self.read(QuoteFile)["file"]
            upload = submissions.Upload(file.name, file.read())
            return self.answer(submissions.submit_file(upload=upload, **how), 201)
        entries = [Entry(**quote) for quote in self.read(QuoteList)["quotes"]]
        return self.answer(submissions.submit_quotes(entries=entries, **how), 201)


class Standing(Endpoint):
    """The member's standing submission. It can be withdrawn until the window ends."""

    readers, writers = DESK, (Role.TRADER,)
    serializer_class = SubmissionSerializer

    def get(self, request: Request) -> Response:
        standing = selectors.standing_submission(clock.today(), own_member(self.user))
        if standing is None:
            raise NotFound("nothing_standing", _("You have no standing quotes."))
        return self.answer(standing)

    @extend_schema(responses=SubmissionSerializer)
    def delete(self, request: Request) -> Response:
        channel = Submission.Channel.API
        return self.answer(submissions.withdraw_quotes(channel=channel, actor=self.user))


class TenorSerializer(serializers.Serializer):
    source: Any = serializers.ChoiceField(["traded", "quoted", "none"])
    points = PriceField(allow_null=True)
    bid = PriceField(allow_null=True)
    ask = PriceField(allow_null=True)


class CurveSerializer(serializers.ModelSerializer):
    date = serializers.DateField(source="day_id")
    tenors = serializers.DictField(source="points", child=TenorSerializer())

    class Meta:
        model = Publication
        fields = ("date", "stage", "version", "published_at", "spot", "tenors", "tenor_dates")


def _published(on: dt.date) -> Publication:
    publication = selectors.latest_publication(on)
    if publication is None:
        raise NotFound("no_curve", _("No curve is published for %(date)s."), date=on)
    return publication


class Curve(Endpoint):
    """The latest version of a day's curve. It needs no login."""

    authentication_classes = permission_classes = ()
    serializer_class = CurveSerializer

    def get(self, request: Request, date: dt.date) -> Response:
        return self.answer(_published(date))


class CurveEvidence(Endpoint):
    """The latest version's whole input, as `setfx curve` reads it. Each look is logged."""

    readers = SUPERVISORS

    @extend_schema(responses=dict)
    def get(self, request: Request, date: dt.date) -> Response:
        publication = _published(date)
        record_look(request, publication)
        return Response(publication.evidence)


urlpatterns = [
    path("curve-submissions/", Submissions.as_view()),
    path("curve-submissions/standing/", Standing.as_view()),
    path("curves/<date:date>/", Curve.as_view()),
    path("curves/<date:date>/evidence/", CurveEvidence.as_view()),
]
