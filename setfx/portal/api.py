from typing import Any

from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from setfx.core.roles import COMPLIANCE, EVERYONE
from setfx.members.selectors import member_by_code
from setfx.portal import search
from setfx.portal.member import dossier
from setfx.portal.member.views import usual_period
from setfx.web.api.fields import Input, one_page
from setfx.web.api.views import Endpoint


class Searched(Input):
    q = serializers.CharField(default="", allow_blank=True, help_text="Each word must be found.")


class SearchResultSerializer(serializers.Serializer):
    kind = serializers.CharField(help_text=f"One of: {', '.join(search.KINDS)}.")
    label = serializers.CharField()  # type: ignore[assignment]
    url = serializers.CharField(help_text="Of its page.")


class Search(Endpoint):
    """The first eight of each kind, among what the reader may see."""

    readers = EVERYONE
    serializer_class = SearchResultSerializer

    @extend_schema(parameters=[Searched], responses=one_page(SearchResultSerializer))
    def get(self, request: Request) -> Response:
        return self.answer_all(search.find(request, self.read(Searched, request.query_params)["q"]))


class Period(Input):
    since = serializers.DateField(required=False, help_text="By default, the start of last month.")
    until = serializers.DateField(required=False, help_text="By default, today.")


class Dossier(Endpoint):
    """Everything about one member in a period, as a ZIP with a hash of each file."""

    readers = COMPLIANCE

    @extend_schema(parameters=[Period], responses={(200, "application/zip"): OpenApiTypes.BINARY})
    def get(self, request: Request, code: str) -> Any:
        period = self.read(Period, usual_period() | request.query_params.dict())
        return dossier.download(request, member_by_code(code), **period)


urlpatterns = [
    path("search/", Search.as_view()),
    path("members/<str:code>/dossier/", Dossier.as_view()),
]
