from django.apps import AppConfig
from django.urls import register_converter

from setfx.core.converters import DateConverter, MemberCodeConverter


class CoreConfig(AppConfig):
    name = "setfx.core"

    def ready(self) -> None:
        from setfx.core import connection  # noqa: F401 - connects its receiver

        register_converter(DateConverter, "date")
        register_converter(MemberCodeConverter, "member")
