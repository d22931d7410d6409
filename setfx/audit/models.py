from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.contrib.postgres.search import SearchVector
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models.functions import Coalesce, NullIf
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from setfx.audit.vocabulary import KINDS, kinds
from setfx.core import clock, triggers
from setfx.core.refusals import Refusal

if TYPE_CHECKING:
    from setfx.members.models import User

UNRECORDED = frozenset(
    {"password", "pending_password", "hashed_key", "secret", "recovery_hashes"}
    | {"last_login", "last_step", "session_salt", "version", "edits", "seen"}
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
    untold: tuple[str, ...] = ()
    """Fields that history keeps, but that are no reading matter."""
    compared: str | None = None
    """If a change is a new record: the field whose old value its event gives as `before`."""

    # django-simple-history reads these as it saves.
    _history_user: "User"
    _change_reason: str

    class Meta:
        abstract = True

    @classmethod
    def entry_in_words(cls, field: str, entry: Any) -> object:
        """Say how history shows one entry of a field that holds several by name."""
        return entry

    def require_version(self, version: int | None) -> None:
        """Refuse a form that was opened before somebody else's change."""
        if version is not None and version != self.version:
            raise Refusal(
                "stale_form",
                _("Somebody changed this while you were editing. Reload it and try again."),
            )


WORDS = SearchVector("words", config="simple")


COUNTERPARTY = Coalesce(
    NullIf("counterparty", models.Value("")),
    models.Func("subject", models.Value("^[A-Z]{4} → ([A-Z]{4})"), function="substring"),
    output_field=models.TextField(),
)
"""The other member of an event. Older rows of limits and cuts have it only in `subject`."""


class Event(models.Model):
    """One line of the audit trail. Each state in a record's history has one."""

    at = models.DateTimeField(_("time"), db_index=True)
    kind = models.CharField(_("event"), max_length=40, choices=kinds)
    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
        verbose_name=_("who"),
    )
    key = models.CharField(_("API key"), max_length=8, blank=True, db_default="")
    key_issuer = models.CharField(_("key issued by"), max_length=60, blank=True, db_default="")
    holders = ArrayField(
        models.CharField(max_length=60),
        db_default=[],
        default=list,
        verbose_name=_("credential also held by"),
    )
    member = models.CharField(_("member"), max_length=4, blank=True)
    counterparty = models.CharField(_("counterparty"), max_length=4, blank=True, db_default="")
    subject = models.TextField(_("about"), blank=True)
    subject_names = models.JSONField(db_default={}, help_text="By language, if they differ.")
    subject_type = models.CharField(max_length=60, blank=True)
    subject_id = models.CharField(max_length=40, blank=True)
    reason = models.TextField(_("reason"), blank=True)
    reason_names = models.JSONField(db_default={}, help_text="By language, if the venue wrote it.")
    details = models.JSONField(_("details"), default=dict, encoder=DjangoJSONEncoder)
    request_id = models.UUIDField(_("request"), null=True)
    address = models.GenericIPAddressField(_("address"), null=True)
    state_id = models.BigIntegerField(null=True, help_text="The subject's row of history.")
    words = models.TextField(db_default="", help_text="All that it can be searched by, folded.")

    written_at = "at"

    class Meta:
        verbose_name = _("event")
        verbose_name_plural = _("events")
        ordering = ["-id"]
        indexes = [
            models.Index(name="events_by_kind", fields=["kind", "id"]),
            models.Index(name="events_by_actor", fields=["actor", "id"]),
            models.Index(name="events_by_member", fields=["member", "id"]),
            models.Index(COUNTERPARTY, "id", name="events_by_counterparty"),
            models.Index(name="events_by_subject", fields=["subject_type", "subject_id", "id"]),
            models.Index(name="events_by_member_and_kind", fields=["member", "kind", "id"]),
            models.Index(name="changes", fields=["id"], condition=models.Q(state_id__isnull=False)),
            GinIndex(WORDS, name="events_by_word"),
        ]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return str(KINDS.get(self.kind, self.kind))  # Django's own would translate every kind

    @property
    def about(self) -> str:
        return self.subject_names.get(get_language(), self.subject)

    @property
    def why(self) -> str:
        return self.reason_names.get(get_language(), self.reason)


class Seal(models.Model):
    """A link of the hash chain. Its hash covers its parts, and the seal before it."""

    number = models.PositiveIntegerField(_("number"), primary_key=True)
    at = models.DateTimeField(_("time"))
    closes = models.DateField(_("closes the day"), null=True, unique=True)
    hash = models.CharField(max_length=64)

    class Meta:
        verbose_name = _("seal")
        verbose_name_plural = _("seals")
        ordering = ["-number"]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        """Write it as it is mailed, and as `setfx verify` takes it."""
        return f"{self.number}:{self.hash}"


class SealPart(models.Model):
    """One table's rows since its last part, up to `last_id`."""

    pk = models.CompositePrimaryKey("table", "last_id")
    seal = models.ForeignKey(Seal, models.PROTECT, related_name="parts")
    table = models.CharField(max_length=63)
    last_id = models.BigIntegerField()
    columns = models.TextField(help_text="As they were then, so that a new one breaks no seal.")
    digests = models.BinaryField(help_text="Each row's id and hash, so that a fault is located.")

    class Meta:
        indexes = [models.Index(name="parts_by_table_and_seal", fields=["table", "seal"])]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.table} {self.last_id}"


def tracked_models() -> list[type[Tracked]]:
    return Tracked.__subclasses__()
