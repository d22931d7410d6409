from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from setfx.core.letterhead import letterhead
from setfx.core.roles import EVERYONE
from setfx.identity import services
from setfx.web.api.fields import Reason
from setfx.web.api.views import Endpoint


class IdentitySerializer(serializers.Serializer):
    legal_name = serializers.CharField(required=False)
    short_name = serializers.CharField(required=False)
    nit = serializers.CharField(required=False)
    address = serializers.CharField(required=False, allow_blank=True)
    city = serializers.CharField(required=False, allow_blank=True)
    phone = serializers.CharField(required=False, allow_blank=True)
    email = serializers.CharField(required=False, allow_blank=True)
    website = serializers.CharField(required=False, allow_blank=True)


class NewIdentity(Reason, IdentitySerializer):
    logo = serializers.FileField(required=False, help_text="A PNG or JPEG, by multipart.")


class VenueIdentity(Endpoint):
    """The venue's own name and details. A `PATCH` changes those that it gives."""

    readers, writers = EVERYONE, services.EDITORS
    parser_classes = (*Endpoint.parser_classes, MultiPartParser)
    serializer_class = IdentitySerializer

    def get(self, request: Request) -> Response:
        return self.answer(letterhead())

    @extend_schema(request=NewIdentity)
    def patch(self, request: Request) -> Response:
        data = self.read(NewIdentity)
        logo = data.pop("logo", None)
        services.set_identity(actor=self.user, logo=logo and logo.read(), **data)
        return self.answer(letterhead())


urlpatterns = [path("identity/", VenueIdentity.as_view())]
