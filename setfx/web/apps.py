from django.apps import AppConfig
from django.urls import register_converter

from setfx.web.converters import DateConverter, MemberCodeConverter


class WebConfig(AppConfig):
    name = "setfx.web"

    def ready(self) -> None:
        register_converter(DateConverter, "date")
        register_converter(MemberCodeConverter, "member")
