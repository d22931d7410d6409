from typing import Any

import django_filters
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from setfx.circulars import files, selectors
from setfx.circulars.law import Law, State
from setfx.circulars.models import Action, Circular, Comment
from setfx.circulars.services import replies
from setfx.circulars.views.library import CircularFilter
from setfx.core.roles import EVERYONE, MEMBER_ROLES
from setfx.core.search import search
from setfx.web.api.fields import Input, OnDate, one_page
from setfx.web.api.views import Endpoint, ListEndpoint
from setfx.web.downloads import download


class ArticleChangeSerializer(serializers.Serializer):
    number = serializers.CharField()
    action = serializers.ChoiceField(Action.choices)
    title = serializers.CharField()
    text = serializers.CharField(help_text="Markdown.")
    explanation = serializers.CharField()


class CircularSerializer(serializers.ModelSerializer):
    name = serializers.CharField(source="__str__")
    state = serializers.ChoiceField(State.choices)
    acknowledged = serializers.BooleanField(source="is_acknowledged", help_text="By your member.")
    articles = ArticleChangeSerializer(source="changes", many=True)
    parameters = serializers.DictField(child=serializers.CharField())
    files = serializers.DictField(child=serializers.CharField(), help_text="Name: SHA-256.")

    class Meta:
        model = Circular
        fields = (
            *("id", "name", "kind", "number", "origin", "state", "subject", "text", "signer"),
            *("board_minute", "published_on", "effective_on", "comments_until", "replaces"),
            *("accompanies", "articles", "parameters", "files", "acknowledged"),
        )


class SearchingFilter(CircularFilter):
    q = django_filters.CharFilter(
        method=lambda rows, _name, text: search(rows, selectors.SEARCHED, text), label="Search"
    )


class Circulars(ListEndpoint):
    """Circulars and bulletins. Members get a draft once it has been opened for comments."""

    readers = EVERYONE
    queryset = Circular.objects.all()
    serializer_class = CircularSerializer
    filterset_class = SearchingFilter

    def rows(self) -> Any:
        return selectors.circulars_seen_by(self.user)


class OneCircular(Endpoint):
    readers = EVERYONE
    serializer_class = CircularSerializer

    def get(self, request: Request, id: int) -> Response:
        return self.answer(selectors.circular_for(self.user, id))


class Document(Endpoint):
    readers = EVERYONE

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def get(self, request: Request, id: int) -> Any:
        circular = selectors.circular_for(self.user, id)
        return download(files.name_of(circular), files.as_pdf(circular), "application/pdf")


class Attachment(Endpoint):
    readers = EVERYONE

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    def get(self, request: Request, id: int, sha256: str) -> Any:
        name, content = selectors.attachment(selectors.circular_for(self.user, id), sha256)
        return download(name, content, "application/octet-stream")


class AcknowledgementSerializer(serializers.Serializer):
    member = serializers.CharField()
    user = serializers.CharField()
    at = serializers.DateTimeField()


class Acknowledge(Endpoint):
    """Acknowledge it for your member. Again gives the first acknowledgement, with 200."""

    writers = MEMBER_ROLES
    serializer_class = AcknowledgementSerializer

    @extend_schema(request=None, responses=dict.fromkeys([200, 201], AcknowledgementSerializer))
    def post(self, request: Request, id: int) -> Response:
        circular = selectors.circular_for(self.user, id)
        given, is_new = replies.acknowledge(circular=circular, actor=self.user)
        return self.answer(given, 201 if is_new else 200)


class CommentSerializer(serializers.ModelSerializer):
    member = serializers.CharField()

    class Meta:
        model = Comment
        fields = ("id", "member", "at", "text", "answer")


class NewComment(Input):
    text = serializers.CharField(max_length=replies.LONGEST_COMMENT)


class Comments(Endpoint):
    """Your member's comments on a draft. The staff get everyone's."""

    readers, writers = EVERYONE, MEMBER_ROLES
    serializer_class = CommentSerializer

    @extend_schema(responses=one_page(CommentSerializer))
    def get(self, request: Request, id: int) -> Response:
        circular = selectors.circular_for(self.user, id)
        return self.answer_all(selectors.comments_seen_by(self.user, circular))

    @extend_schema(request=NewComment, responses={201: CommentSerializer})
    def post(self, request: Request, id: int) -> Response:
        circular = selectors.circular_for(self.user, id)
        comment = replies.comment_on(circular=circular, actor=self.user, **self.read(NewComment))
        return self.answer(comment, 201)


class SourceSerializer(serializers.Serializer):
    circular = serializers.CharField()
    circular_id = serializers.IntegerField(source="circular.pk")
    effective_on = serializers.DateField(source="circular.effective_on")


class ArticleSerializer(SourceSerializer):
    number = serializers.CharField(source="change.number")
    title = serializers.CharField(source="change.title")
    text = serializers.CharField(source="change.text", help_text="Markdown.")
    headings = serializers.ListField(
        child=serializers.CharField(), help_text="The titles and chapters that start with it."
    )


class Regulation(Endpoint):
    """The articles in force on a date, each with the circular that last worded it."""

    readers = EVERYONE
    serializer_class = ArticleSerializer

    @extend_schema(parameters=[OnDate], responses=one_page(ArticleSerializer))
    def get(self, request: Request) -> Response:
        return self.answer_all(list(Law().articles_on(self.date_asked()).values()))


class ValueSerializer(SourceSerializer):
    value = serializers.CharField()


class ParameterSerializer(serializers.Serializer):
    name = serializers.CharField(source="parameter.name")
    title = serializers.CharField(source="parameter.title")
    meaning = serializers.CharField(source="parameter.meaning")
    value = serializers.CharField()
    set_by = ValueSerializer(allow_null=True)
    coming = ValueSerializer(many=True)


class Parameters(Endpoint):
    """Every parameter's value on a date, and the changes to come."""

    readers = EVERYONE
    serializer_class = ParameterSerializer

    @extend_schema(parameters=[OnDate], responses=one_page(ParameterSerializer))
    def get(self, request: Request) -> Response:
        return self.answer_all(Law().settings_on(self.date_asked()))


urlpatterns = [
    path("circulars/", Circulars.as_view()),
    path("circulars/<int:id>/", OneCircular.as_view()),
    path("circulars/<int:id>/pdf/", Document.as_view()),
    path("circulars/<int:id>/file/<str:sha256>/", Attachment.as_view()),
    path("circulars/<int:id>/acknowledge/", Acknowledge.as_view()),
    path("circulars/<int:id>/comments/", Comments.as_view()),
    path("regulation/", Regulation.as_view()),
    path("parameters/", Parameters.as_view()),
]
