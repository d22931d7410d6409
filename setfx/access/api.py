from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from setfx.access import reviews, selectors
from setfx.access.models import Account, Review
from setfx.core.roles import COMPLIANCE, MANAGERS
from setfx.core.text import LONGEST_REASON
from setfx.members.models import User
from setfx.web.api.fields import Input, LineField, Reason
from setfx.web.api.views import Endpoint, ListEndpoint


class AccessSerializer(serializers.Serializer):
    username = serializers.CharField()
    member = serializers.CharField(allow_null=True)
    roles = serializers.ListField(child=serializers.CharField())
    last_login = serializers.DateTimeField(allow_null=True)
    has_second_factor = serializers.BooleanField(source="has_factor")
    keys = serializers.ListField(child=serializers.CharField(), source="key_prefixes")


class ReviewedAccessSerializer(AccessSerializer):
    username = serializers.CharField(source="user")
    member = serializers.CharField(source="user.member", allow_null=True)
    is_kept = serializers.BooleanField(source="decision.is_kept", allow_null=True)
    decided_by = serializers.CharField(source="decision.actor", allow_null=True)
    decided_at = serializers.DateTimeField(source="decision.at", allow_null=True)
    reason = serializers.CharField(source="decision.reason", allow_null=True)


class AccessReviewSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    opened_at = serializers.DateTimeField(source="at")
    people = serializers.IntegerField()
    kept = serializers.IntegerField()
    revoked = serializers.IntegerField()
    signed_at = serializers.DateTimeField(source="sign_off.at", allow_null=True)
    signed_by = serializers.CharField(source="sign_off.actor", allow_null=True)
    seal = serializers.IntegerField(allow_null=True)


class Access(ListEndpoint):
    """The access of each active person whom the reader manages; for compliance, of everyone."""

    readers = selectors.READERS
    queryset = User.objects.none()
    serializer_class = AccessSerializer

    def rows(self) -> Any:
        return selectors.access_seen_by(self.user)


class Reviews(ListEndpoint):
    """Access reviews. Compliance opens one at a time."""

    readers, writers = selectors.READERS, COMPLIANCE
    queryset = Review.objects.none()
    serializer_class = AccessReviewSerializer

    def rows(self) -> Any:
        return selectors.reviews_seen_by(self.user)

    @extend_schema(request=None, responses={201: AccessReviewSerializer})
    def post(self, request: Request) -> Response:
        return self.answer(self.rows().get(pk=reviews.open_review(actor=self.user).pk), 201)


class AccessDecision(Input):
    username = serializers.CharField(max_length=60)
    keep = serializers.BooleanField()
    reason = LineField(max_length=LONGEST_REASON, required=False, help_text="Needed to revoke.")


class Accounts(ListEndpoint):
    """The people in a review. Their manager keeps or revokes each one's access."""

    readers, writers = selectors.READERS, MANAGERS
    queryset = Account.objects.none()
    serializer_class = ReviewedAccessSerializer

    def rows(self) -> Any:
        review = get_object_or_404(Review, pk=self.kwargs["id"])
        return selectors.accounts_seen_by(self.user, review)

    @extend_schema(request=AccessDecision)
    def post(self, request: Request, id: int) -> Response:
        asked = self.read(AccessDecision)
        account = get_object_or_404(self.rows(), user__username=asked.pop("username").lower())
        reviews.decide(account=account, actor=self.user, **asked)
        return self.answer(self.rows().get(pk=account.pk))


class SignOff(Endpoint):
    """The `reason` is the review's conclusion."""

    writers = COMPLIANCE
    serializer_class = AccessReviewSerializer

    @extend_schema(request=Reason)
    def post(self, request: Request, id: int) -> Response:
        review = get_object_or_404(Review, pk=id)
        reviews.sign_off(review=review, actor=self.user, **self.read(Reason))
        return self.answer(selectors.reviews_seen_by(self.user).get(pk=id))


urlpatterns = [
    path("access/", Access.as_view()),
    path("access-reviews/", Reviews.as_view()),
    path("access-reviews/<int:id>/people/", Accounts.as_view()),
    path("access-reviews/<int:id>/sign-off/", SignOff.as_view()),
]
