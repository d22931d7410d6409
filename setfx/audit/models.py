from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from setfx.audit.vocabulary import kinds
from setfx.core import clock, triggers
from setfx.core.refusals import Refusal

if TYPE_CHECKING:
    from setfx.members.models import User

UNRECORDED = frozenset(
    {"password", "hashed_key", "secret", "last_login", "version", "edits", "seen"}
)
"""Fields that history leaves out: secrets, bookkeeping, and what can never change."""


class _History(HistoricalRecords):
    def post_save(self, instance: Any, created: bool, using: Any = None, **kwargs: Any) -> None:
        saved = kwargs.get("update_fields")
        if not (saved and saved <= UNRECORDED):
            instance._history_date = clock.now()
            super().post_save(instance, created, using, **kwargs)

    def fields_included(self, model: type[models.Model]) -> list[models.Field]:
        return [field for field in model._meta.fields if field.name not in UNRECORDED]


class Tracked(models.Model):
    """Something that people change. Each state of it is kept, with who made it and why."""

    version = models.PositiveIntegerField(default=0, editable=False)
    history = _History(inherit=True)

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse(
            f"admin:{self._meta.app_label}_{self._meta.model_name}_change", args=[self.pk]
        )

    def save_as(self, actor: "User", reason: str) -> None:
        self._history_user, self._change_reason = actor, reason
        self.version += 1
        self.save()
        del self._history_user, self._change_reason

    @classmethod
    def entry_in_words(cls, field: str, entry: Any) -> object:
        """How history shows one entry of a field that holds several by name."""
        return entry

    def require_version(self, version: int | None) -> None:
        """Refuse a form that was opened before somebody else's change."""
        if version is not None and version != self.version:
            raise Refusal(
                "stale_form",
                _("Somebody changed this while you were editing. Reload it and try again."),
            )


class Event(models.Model):
    at = models.DateTimeField(_("time"), db_index=True)
    kind = models.CharField(_("event"), max_length=40, choices=kinds, db_index=True)
    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("who")
    )
    member = models.CharField(_("member"), max_length=4, blank=True, db_index=True)
    subject = models.TextField(_("about"), blank=True)
    subject_type = models.CharField(max_length=60, blank=True)
    subject_id = models.CharField(max_length=40, blank=True)
    reason = models.TextField(_("reason"), blank=True)
    details = models.JSONField(_("details"), default=dict, encoder=DjangoJSONEncoder)
    request_id = models.UUIDField(_("request"), null=True)
    address = models.GenericIPAddressField(_("address"), null=True)

    class Meta:
        verbose_name = _("event")
        verbose_name_plural = _("events")
        ordering = ["-id"]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return str(self.get_kind_display())


def tracked_models() -> list[type[Tracked]]:
    return Tracked.__subclasses__()
