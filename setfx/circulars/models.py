from typing import Any

import pgtrigger
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from setfx.audit.models import Tracked
from setfx.circulars import regulation
from setfx.circulars.regulation import Change
from setfx.core import triggers
from setfx.members.models import Member, User

_CONTENT = [
    *("kind", "subject", "text", "signer", "board_minute", "effective_on", "changes_limits"),
    *("origin", "replaces_id", "accompanies_id", "articles", "parameters", "files"),
]


def _content(row: str) -> str:
    return f"({', '.join(f'{row}.{column}' for column in _CONTENT)})"


class Action(models.TextChoices):
    ADD = regulation.ADD, _("Added")
    AMEND = regulation.AMEND, _("Amended")
    REPEAL = regulation.REPEAL, _("Repealed")


def _person(label: Any, **options: Any) -> Any:
    return models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=label, **options)


def _other(label: Any, related_name: str) -> Any:
    return models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name=related_name, verbose_name=label
    )


class Circular(Tracked):
    """One row holds the whole document, so one version is approved and one trigger freezes it."""

    class Kind(models.TextChoices):
        CIRCULAR = "circular", _("Circular")
        NORMATIVE = "normative_bulletin", _("Normative bulletin")
        INFORMATION = "information_bulletin", _("Information bulletin")

    class Origin(models.TextChoices):
        ORDINARY = "ordinary", _("Ordinary")
        FOUNDING = "founding", _("Founding")
        IMPORTED = "imported", _("Imported")

    class Stage(models.TextChoices):
        DRAFT = "draft", _("Draft")
        APPROVED = "approved", _("Approved")
        PUBLISHED = "published", _("Published")
        DISCARDED = "discarded", _("Discarded")

    kind = models.CharField(_("kind"), max_length=20, choices=Kind, default=Kind.CIRCULAR)
    origin = models.CharField(_("origin"), max_length=8, choices=Origin, default=Origin.ORDINARY)
    subject = models.CharField(_("subject"), max_length=200)
    text = models.TextField(_("text"))
    signer = models.CharField(_("signed by"), max_length=120)
    board_minute = models.CharField(_("board minute"), max_length=120, blank=True)
    effective_on = models.DateField(_("in force from"))
    changes_limits = models.BooleanField(_("changes how limits work"), default=False)
    replaces = _other(_("replaces"), "+")
    accompanies = _other(_("goes with"), "bulletins")
    articles = models.JSONField(_("articles"), default=dict, blank=True, help_text="By number.")
    parameters = models.JSONField(_("parameters"), default=dict, blank=True, help_text="By name.")
    files = models.JSONField(_("attachments"), default=dict, blank=True, help_text="Name: hash.")
    seen = models.JSONField(
        default=dict,
        blank=True,
        help_text="By article or parameter, the circulars that had changed it when it was drafted.",
    )

    stage = models.CharField(_("state"), max_length=9, choices=Stage, default=Stage.DRAFT)
    author = _person(_("author"))
    editor = _person(_("last changed by"))
    approver = _person(_("approved by"), null=True, blank=True)
    comments_until = models.DateField(_("open for comments until"), null=True, blank=True)
    publish_at = models.DateTimeField(_("to be published at"), null=True, blank=True)
    number = models.PositiveIntegerField(_("number"), null=True, blank=True)
    published_on = models.DateField(_("published on"), null=True, blank=True)
    entered_at = models.DateTimeField(_("in the library since"), null=True, blank=True)

    class Meta:
        verbose_name = _("circular")
        verbose_name_plural = _("circulars")
        ordering = [F("published_on").desc(nulls_first=True), "-entered_at", "-id"]
        constraints = [
            models.UniqueConstraint(
                name="circular_numbered_once",
                fields=["kind", "number"],
                condition=Q(stage="published"),
            ),
            models.CheckConstraint(
                name="never_in_force_before_publication",
                condition=Q(effective_on__gte=F("published_on")),
            ),
            models.CheckConstraint(
                name="circular_approved_by_another",
                condition=Q(stage__in=["draft", "discarded"])
                | Q(approver__isnull=False) & ~Q(approver=F("author")) & ~Q(approver=F("editor")),
            ),
            models.CheckConstraint(
                name="published_with_number_and_date",
                condition=~Q(stage="published")
                | Q(number__isnull=False, published_on__isnull=False),
            ),
        ]
        triggers = [
            triggers.never_deleted(),
            pgtrigger.Protect(
                name="published_never_changes",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__stage="published"),
            ),
            pgtrigger.Protect(
                name="approved_text_never_changes",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.stage = 'approved' AND "
                    f"{_content('OLD')} IS DISTINCT FROM {_content('NEW')}"
                ),
            ),
        ]

    def __str__(self) -> str:
        if self.number is None:
            return _("%(kind)s, draft %(id)s") % {"kind": self.get_kind_display(), "id": self.pk}
        return f"{self.get_kind_display()} {self.number:03}"

    def get_absolute_url(self) -> str:
        return reverse("circular", args=[self.pk])

    @property
    def is_published(self) -> bool:
        return self.stage == self.Stage.PUBLISHED

    @property
    def is_imported(self) -> bool:
        return self.origin == self.Origin.IMPORTED

    @property
    def changes(self) -> list[Change]:
        numbers = sorted(self.articles, key=regulation.place)
        return [Change(number, **self.articles[number]) for number in numbers]

    @classmethod
    def entry_in_words(cls, field: str, entry: Any) -> object:
        if field != "articles":
            return entry
        parts = [Action(entry["action"]).label, entry["title"], entry["text"], entry["explanation"]]
        return " · ".join(str(part) for part in parts if part)


class File(models.Model):
    sha256 = models.CharField(primary_key=True, max_length=64)
    content = models.BinaryField()

    class Meta:
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return self.sha256


class Comment(Tracked):
    """Seen by its own member and by the staff."""

    circular = models.ForeignKey(
        Circular, models.PROTECT, related_name="comments", verbose_name=_("circular")
    )
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    author = _person(_("author"))
    at = models.DateTimeField(_("time"))
    text = models.TextField(_("comment"))
    answer = models.TextField(_("answer"), blank=True)

    class Meta:
        verbose_name = _("comment")
        verbose_name_plural = _("comments")
        ordering = ["id"]
        triggers = [
            triggers.never_deleted(),
            pgtrigger.ReadOnly(name="as_it_was_said", fields=["circular", "member", "at", "text"]),
        ]

    def __str__(self) -> str:
        return f"{self.member} · {self.circular}"

    def get_absolute_url(self) -> str:
        return self.circular.get_absolute_url()


class Acknowledgement(models.Model):
    circular = models.ForeignKey(Circular, models.PROTECT, related_name="acknowledgements")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    user = _person(_("who"))
    at = models.DateTimeField(_("time"))

    class Meta:
        constraints = [
            models.UniqueConstraint(name="acknowledged_once", fields=["circular", "member"])
        ]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.member} · {self.circular}"
