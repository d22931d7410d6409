from django.apps import AppConfig


class CoreConfig(AppConfig):
    name = "setfx.core"

    def ready(self) -> None:
        from setfx.core import connection  # noqa: F401 - connects its receiver
