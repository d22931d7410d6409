"""A curve's input, and corrections to it. All of it shows who quoted, so each look is logged."""

import datetime as dt

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from curves.api.published import OfOneCurve, OfVersion
from curves.api.submissions import QuoteSerializer
from curves.method.amending import Edits
from curves.models import Challenge, Correction, CorrectionOffer, Overdue
from curves.services import corrections
from curves.services.challenges import LONGEST_TEXT
from curves.services.offers import decline_offer
from setfx.audit.services import record_look
from setfx.core.documents import validate
from setfx.core.roles import OPERATORS, SUPERVISORS
from setfx.web.api.fields import Input, LineField, PriceField, Reason, one_page
from setfx.web.api.views import Endpoint, ListEndpoint, with_warnings


class CurveEvidence(OfOneCurve):
    """A version's whole input, as `setfx curve` reads it."""

    readers = SUPERVISORS

    @extend_schema(parameters=[OfVersion], responses=dict)
    def get(self, request: Request, date: dt.date) -> Response:
        publication = self.publication(date)
        record_look(request, publication)
        publication.require_own()
        return Response(publication.evidence)


class Change(Input):
    part = serializers.ChoiceField(["quotes", "trades", "booked_crosses"])
    index = serializers.IntegerField(help_text="Its place in the evidence, or among the crosses.")
    points = PriceField(required=False)
    excluded = serializers.BooleanField(default=False)


class MissingQuote(QuoteSerializer):
    member = serializers.CharField()
    at = serializers.TimeField()


class NewCorrection(Reason):
    changes = Change(many=True, required=False)
    missing_quotes = MissingQuote(many=True, required=False)
    spot = PriceField(required=False, help_text="The right spot leg.")
    challenge = serializers.IntegerField(
        required=False, min_value=1, max_value=2**62, help_text="The challenge that it answers."
    )
    answer = LineField(max_length=LONGEST_TEXT, default="", help_text="For that member to read.")
    names_nobody = serializers.BooleanField(default=False, help_text="As when upholding.")


class CorrectionSerializer(serializers.ModelSerializer):
    corrects_version = serializers.IntegerField(source="base.version")
    proposed_by = serializers.CharField()
    decided_by = serializers.CharField(allow_null=True)

    class Meta:
        model = Correction
        exclude = ("base", "result", "version")


class Corrections(OfOneCurve):
    """A day's corrections. An operator proposes one on the latest version."""

    readers, writers = SUPERVISORS, OPERATORS
    shows_quotes = True
    serializer_class = CorrectionSerializer

    @extend_schema(responses=one_page(CorrectionSerializer))
    def get(self, request: Request, date: dt.date) -> Response:
        return self.answer_all(Correction.objects.filter(base__day=date))

    @extend_schema(
        parameters=[OfVersion],
        request=NewCorrection,
        responses={201: with_warnings(CorrectionSerializer)},
    )
    def post(self, request: Request, date: dt.date) -> Response:
        base, data = self.publication(date), self.read(NewCorrection)
        edits, reason = validate(Edits, data), data["reason"]
        challenge = (
            get_object_or_404(Challenge, pk=data["challenge"]) if "challenge" in data else None
        )
        proposed = corrections.propose(
            base=base,
            edits=edits,
            actor=self.user,
            reason=reason,
            challenge=challenge,
            answer=data["answer"],
            names_nobody=data["names_nobody"],
        )
        return self.answer_with_warnings(proposed, 201, *corrections.questions_about(base, edits))


class Approve(Endpoint):
    """Approve another operator's correction, which publishes it."""

    writers = OPERATORS
    shows_quotes = True
    serializer_class = CorrectionSerializer

    @extend_schema(request=None)
    def post(self, request: Request, id: int) -> Response:
        correction = get_object_or_404(Correction, pk=id)
        return self.answer(corrections.approve(correction=correction, actor=self.user))


class Reject(Endpoint):
    """Reject a correction."""

    writers = OPERATORS
    shows_quotes = True
    serializer_class = CorrectionSerializer

    @extend_schema(request=Reason)
    def post(self, request: Request, id: int) -> Response:
        correction = get_object_or_404(Correction, pk=id)
        return self.answer(
            corrections.reject(correction=correction, actor=self.user, **self.read(Reason))
        )


class OfferSerializer(serializers.ModelSerializer):
    date = serializers.DateField(source="day_id")

    class Meta:
        model = CorrectionOffer
        fields = ("id", "date", "at", "status")


class Offers(ListEndpoint):
    """The final curves that no longer agreed with their trades: one was mended, or done late."""

    readers = SUPERVISORS
    queryset = CorrectionOffer.objects.all()
    serializer_class = OfferSerializer
    filterset_fields = ("status",)


class ProposeOffered(Endpoint):
    """Propose the correction that has a curve follow its mended trades."""

    writers = OPERATORS
    shows_quotes = True
    serializer_class = CorrectionSerializer

    @extend_schema(request=Reason, responses={201: CorrectionSerializer})
    def post(self, request: Request, id: int) -> Response:
        offer, why = get_object_or_404(CorrectionOffer, pk=id), self.read(Reason)
        return self.answer(corrections.propose_offered(offer=offer, actor=self.user, **why), 201)


class OverdueSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    member = serializers.CharField()
    received_at = serializers.DateTimeField()
    entered_at = serializers.DateTimeField()
    quotes = serializers.ListField(child=serializers.DictField())


class Overdues(ListEndpoint):
    """Submissions that were received in the window, and finished after its grace."""

    readers = SUPERVISORS
    shows_quotes = True
    queryset = Overdue.objects.select_related("member")
    serializer_class = OverdueSerializer


class ProposeOverdue(Endpoint):
    """Propose the correction that puts one of those in its day's curve."""

    writers = OPERATORS
    shows_quotes = True
    serializer_class = CorrectionSerializer

    @extend_schema(request=Reason, responses={201: CorrectionSerializer})
    def post(self, request: Request, id: int) -> Response:
        sent, why = get_object_or_404(Overdue, pk=id), self.read(Reason)
        return self.answer(corrections.propose_overdue(overdue=sent, actor=self.user, **why), 201)


class DeclineOffered(Endpoint):
    """Leave a curve as it was published."""

    writers = OPERATORS
    serializer_class = OfferSerializer

    @extend_schema(request=Reason)
    def post(self, request: Request, id: int) -> Response:
        offer = get_object_or_404(CorrectionOffer, pk=id)
        return self.answer(decline_offer(offer=offer, actor=self.user, **self.read(Reason)))
