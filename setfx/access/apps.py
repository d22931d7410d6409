from django.apps import AppConfig


class AccessConfig(AppConfig):
    name = "setfx.access"

    def ready(self) -> None:
        from setfx.access import links  # noqa: F401 - connects its receiver
