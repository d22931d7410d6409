from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class MatchingConfig(AppConfig):
    name = "matching"
    verbose_name = _("Market")

    def ready(self) -> None:
        from matching import founding  # noqa: F401 - fills a provider
        from matching.lifecycle import consents  # noqa: F401 - connects its receiver
        from matching.selectors import outstanding  # noqa: F401 - fills a provider
        from matching.session import controls  # noqa: F401 - connects its receivers
