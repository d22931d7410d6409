import datetime as dt
from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from curves.models import Challenge
from curves.services import challenges
from setfx.core.roles import MEMBER_ROLES, OPERATORS, SUPERVISORS, Roles
from setfx.web.api.fields import Input, LineField, one_page
from setfx.web.api.views import Endpoint, ListEndpoint

READERS: Roles = (*MEMBER_ROLES, *SUPERVISORS)


class ChallengeSerializer(serializers.ModelSerializer):
    date = serializers.DateField(source="publication.day_id")
    version = serializers.IntegerField(source="publication.version", help_text="Of the curve.")
    member = serializers.CharField()
    author = serializers.CharField()

    class Meta:
        model = Challenge
        exclude = ("publication", "correction")


class NewChallenge(Input):
    tenor = serializers.CharField(max_length=3)
    grounds = LineField(max_length=challenges.LONGEST_TEXT)


class OfACurve(Endpoint):
    """The challenges of a day's curve: a member's own, or all for staff. A member files one."""

    readers, writers = READERS, MEMBER_ROLES
    serializer_class = ChallengeSerializer

    @extend_schema(responses=one_page(ChallengeSerializer))
    def get(self, request: Request, date: dt.date) -> Response:
        return self.answer_all(
            challenges.challenges_seen_by(self.user).filter(publication__day=date)
        )

    @extend_schema(request=NewChallenge, responses={201: ChallengeSerializer})
    def post(self, request: Request, date: dt.date) -> Response:
        filed = challenges.challenge_tenor(on=date, actor=self.user, **self.read(NewChallenge))
        return self.answer(filed, 201)


class Challenges(ListEndpoint):
    """The challenges of any day, newest first."""

    readers = READERS
    queryset = Challenge.objects.none()
    serializer_class = ChallengeSerializer
    filterset_fields = ("status",)

    def rows(self) -> Any:
        return challenges.challenges_seen_by(self.user)


class ChallengeAnswer(Input):
    answer = LineField(max_length=challenges.LONGEST_TEXT)
    names_nobody = serializers.BooleanField(
        default=False, help_text="Send it though a word of it is in another member's name."
    )


class Uphold(Endpoint):
    """Answer that the figure stands. To correct it, name the challenge in a curve's correction."""

    writers = OPERATORS
    serializer_class = ChallengeSerializer

    @extend_schema(request=ChallengeAnswer)
    def post(self, request: Request, id: int) -> Response:
        challenge, data = get_object_or_404(Challenge, pk=id), self.read(ChallengeAnswer)
        return self.answer(challenges.uphold(challenge=challenge, actor=self.user, **data))
