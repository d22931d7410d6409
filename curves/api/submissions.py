from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from curves.forms import upload_of
from curves.method.evidence import SIDES
from curves.method.submission import Entry
from curves.models import RELAYED, Channel, Submission
from curves.selectors import submissions as selectors
from curves.selectors.participation import records
from curves.services import submissions as services
from setfx.core import clock
from setfx.core.display import show
from setfx.core.refusals import BadInput, NotFound
from setfx.core.roles import DESK, MEMBER_ROLES, OPERATORS, SUPERVISORS, Role
from setfx.fx.tenors import TENORS
from setfx.members.access import own_member
from setfx.members.selectors import member_by_code
from setfx.schedule.days import current_day
from setfx.web.api.fields import AmountField, Input, LineField, OnDate, PriceField, one_page
from setfx.web.api.policy import ExactJSONParser
from setfx.web.api.views import Endpoint, ListEndpoint


class QuoteSerializer(Input):
    tenor = serializers.ChoiceField(TENORS)
    side = serializers.ChoiceField(SIDES)
    points = PriceField()
    amount = AmountField()


class Quotes(Input):
    quotes = serializers.ListField(child=QuoteSerializer(), max_length=100, required=False)
    file = serializers.FileField(required=False, help_text="As multipart, in place of `quotes`.")


class RelayedQuotes(Quotes):
    member = serializers.CharField()
    channel = serializers.ChoiceField([channel.value for channel in RELAYED])
    received_at = serializers.TimeField()
    evidence = LineField(default="", max_length=500)
    proof = serializers.FileField(required=False)


class ReviewedQuote(QuoteSerializer):
    last_curve = PriceField(allow_null=True)
    warning = serializers.CharField(allow_null=True)
    remark = serializers.CharField(allow_null=True, help_text="From `check/`: what was rounded.")
    outcome = serializers.CharField(allow_null=True, help_text="Once the curve is out.")


def _reviewed(quotes: Any, day: Any, fates: dict[tuple[str, str], str]) -> Any:
    rows = [
        {
            **QuoteSerializer(review.quote).data,
            "last_curve": review.last,
            "warning": review.warning and show(review.warning),
            "remark": review.remark,
            "outcome": fates.get((review.quote.tenor, review.quote.side)),
        }
        for review in selectors.review(quotes, day)
    ]
    return ReviewedQuote(rows, many=True).data


class SubmissionSerializer(serializers.ModelSerializer):
    member = serializers.CharField()
    actor = serializers.CharField()
    file_name = serializers.CharField(source="original", allow_null=True)
    sha256 = serializers.CharField(allow_null=True)
    quotes: Any = QuoteSerializer(many=True)

    class Meta:
        model = Submission
        exclude = ("day", "original", "proof")


class ReceiptSerializer(SubmissionSerializer):
    review = serializers.SerializerMethodField()
    crosses = serializers.SerializerMethodField(help_text="The trades that it made on arrival.")
    warnings = serializers.SerializerMethodField()

    def get_crosses(self, sent: Submission) -> list[str]:
        return selectors.crosses_of(sent)

    def get_warnings(self, sent: Submission) -> list[str]:
        is_quotes = sent.kind == Submission.Kind.QUOTES
        return [show(found) for found in [is_quotes and selectors.firmness_warning(sent)] if found]

    @extend_schema_field(ReviewedQuote(many=True))
    def get_review(self, sent: Submission) -> Any:
        return _reviewed(sent.quotes.all(), sent.day, selectors.fates_of(sent))


class _TakesQuotes(Endpoint):
    parser_classes = (ExactJSONParser, MultiPartParser)

    def source(self, data: dict[str, Any]) -> services.Source:
        quotes, file = data.pop("quotes", None), data.pop("file", None)
        if (quotes is None) == (file is None) or len(self.request.FILES.getlist("file")) > 1:
            raise BadInput("invalid", _("Send either JSON with `quotes`, or one `file`."))
        return upload_of(file) if file else [Entry(**quote) for quote in quotes]


@extend_schema_view(get=extend_schema(parameters=[OnDate]))
class Submissions(_TakesQuotes, ListEndpoint):
    """The member's submissions of a day. A new one, in the window, replaces the last whole."""

    readers, writers = (*DESK, *SUPERVISORS), (Role.TRADER,)
    shows_quotes = True
    queryset = Submission.objects.none()
    serializer_class = SubmissionSerializer

    def rows(self) -> Any:
        rows = selectors.submissions_seen_by(self.user)
        return rows.filter(day=self.date_asked()).prefetch_related("quotes")

    @extend_schema(request=Quotes, responses={201: ReceiptSerializer})
    def post(self, request: Request) -> Response:
        source = self.source(self.read(Quotes))
        sent = services.submit_quotes(source=source, via=Channel.API, actor=self.user)
        return Response(ReceiptSerializer(sent).data, 201)


class Check(_TakesQuotes):
    """Read quotes as a submission would, at any time. Nothing is stored."""

    writers = (Role.TRADER, Role.OPERATOR)

    @extend_schema(request=Quotes, responses=one_page(ReviewedQuote))
    def post(self, request: Request) -> Response:
        day = current_day(clock.now())
        entries = services.read(self.source(self.read(Quotes)), day)
        return Response({"results": _reviewed(entries, day, {}), "next": None})


class Relayed(_TakesQuotes):
    """Enter quotes that a member sent by e-mail, Bloomberg or voice."""

    writers = OPERATORS
    serializer_class = ReceiptSerializer

    @extend_schema(request=RelayedQuotes, responses={201: ReceiptSerializer})
    def post(self, request: Request) -> Response:
        data = self.read(RelayedQuotes)
        source = self.source(data)
        data["member"] = member_by_code(data["member"], BadInput)
        data["proof"] = upload_of(data["proof"]) if "proof" in data else None
        relay = services.Relay(**data)
        return self.answer(services.submit_quotes(source=source, via=relay, actor=self.user), 201)


class Standing(Endpoint):
    """The member's standing submission. It can be withdrawn until the window ends."""

    readers, writers = DESK, (Role.TRADER,)
    shows_quotes = True
    serializer_class = ReceiptSerializer

    @extend_schema(parameters=[OnDate])
    def get(self, request: Request) -> Response:
        standing = selectors.standing_submission(self.date_asked(), own_member(self.user))
        if standing is None:
            raise NotFound("nothing_standing", _("You have no standing quotes."))
        return self.answer(standing)

    def delete(self, request: Request) -> Response:
        return self.answer(services.withdraw_quotes(via=Channel.API, actor=self.user))


class RateSerializer(serializers.Serializer):
    taken_part = serializers.IntegerField()
    windows = serializers.IntegerField()


class RecordSerializer(serializers.Serializer):
    member = serializers.CharField()
    eligible = serializers.BooleanField(source="is_eligible")
    last_month = RateSerializer()
    this_month = RateSerializer()
    remaining = serializers.IntegerField()
    can_miss = serializers.IntegerField(help_text="Below zero, it is out next month.")


class Participation(Endpoint):
    """The member's participation in the windows. Staff get everyone's."""

    readers = (*MEMBER_ROLES, *SUPERVISORS)
    shows_quotes = True
    serializer_class = RecordSerializer

    @extend_schema(responses=one_page(RecordSerializer))
    def get(self, request: Request) -> Response:
        return self.answer_all(records(current_day(clock.now()), self.user.member))
