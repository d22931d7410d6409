from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from setfx.circulars import selectors
from setfx.core.api.fields import OnDate, one_page
from setfx.core.api.views import Endpoint
from setfx.core.roles import EVERYONE


class ComingSerializer(serializers.Serializer):
    value = serializers.CharField()
    effective_on = serializers.DateField()
    circular = serializers.CharField()


class ParameterSerializer(serializers.Serializer):
    name = serializers.CharField(source="parameter.name")
    meaning = serializers.CharField(source="parameter.meaning")
    value = serializers.CharField()
    set_by = ComingSerializer(allow_null=True)
    coming = ComingSerializer(many=True)


class Parameters(Endpoint):
    """Every parameter's value on a date, and the changes to come."""

    readers = EVERYONE
    serializer_class = ParameterSerializer

    @extend_schema(parameters=[OnDate], responses=one_page(ParameterSerializer))
    def get(self, request: Request) -> Response:
        return self.answer_all(selectors.settings_on(self.date_asked()))


urlpatterns = [path("parameters/", Parameters.as_view())]
