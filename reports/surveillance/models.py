import re
from dataclasses import fields
from decimal import Decimal

from django.contrib.postgres.fields import ArrayField
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from matching.models.orders import BookName
from reports.surveillance.detectors.catalogue import DETECTORS
from reports.surveillance.detectors.thresholds import Thresholds
from setfx.audit.models import Tracked
from setfx.core import triggers
from setfx.core.words import Message
from setfx.members.models import User
from setfx.schedule.models import Day


def detector_choices() -> list[tuple[str, object]]:
    return [(name, _(detector.label)) for name, detector in DETECTORS.items()]


def detector_of(threshold: str) -> object:
    return next(_(d.label) for d in DETECTORS.values() if threshold.startswith(d.prefix))


class Threshold(Tracked):
    """One that an operator has set. Any other has its default."""

    name = models.CharField(_("name"), max_length=30, unique=True)
    value = models.DecimalField(_("value"), max_digits=15, decimal_places=2)

    untold = ("name",)
    compared = "value"

    class Meta:
        verbose_name = _("threshold")
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        for field in fields(Thresholds):
            if field.name == self.name:
                return f"{detector_of(self.name)} · {_(field.metadata['meaning'])}"
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("thresholds")


class Case(Tracked):
    title = models.CharField(_("title"), max_length=200)
    members = ArrayField(
        models.CharField(max_length=4),
        default=list,
        db_default=[],
        verbose_name=_("members"),
        help_text="Those named when it was opened. Its alerts may add others.",
    )
    opened_at = models.DateTimeField(_("opened"))
    closed_at = models.DateTimeField(_("closed"), null=True)
    conclusion = models.TextField(_("conclusion"), blank=True)

    class Meta:
        verbose_name = _("case")
        ordering = ["-id"]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return f"C{self.pk} · {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("case", args=[self.pk])


class Alert(Tracked):
    class Status(models.TextChoices):
        OPEN = "open", _("To review")
        DISMISSED = "dismissed", _("Dismissed")
        ESCALATED = "escalated", _("Escalated")

    day = models.ForeignKey(Day, models.PROTECT, related_name="+", verbose_name=_("date"))
    detector = models.CharField(_("detector"), max_length=20, choices=detector_choices)
    members = ArrayField(models.CharField(max_length=4), verbose_name=_("members"))
    topic = models.CharField(_("about"), max_length=30, blank=True)
    started_at = models.DateTimeField(_("from"))
    ended_at = models.DateTimeField(_("until"))
    figures = models.JSONField(_("figures"), encoder=DjangoJSONEncoder)
    chart = models.JSONField(_("chart"), encoder=DjangoJSONEncoder)

    status = models.CharField(_("state"), max_length=9, choices=Status, default=Status.OPEN)
    assignee = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", verbose_name=_("assigned to")
    )
    case = models.ForeignKey(
        Case, models.PROTECT, null=True, related_name="alerts", verbose_name=_("case")
    )
    reason = models.TextField(_("reason"), blank=True)

    untold = ("chart", "figures", "topic")

    class Meta:
        verbose_name = _("alert")
        ordering = ["-started_at", "-id"]
        constraints = [
            models.UniqueConstraint(
                name="raised_once", fields=["detector", "members", "topic", "started_at"]
            )
        ]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return f"A{self.pk} · {self.get_detector_display()}"

    def get_absolute_url(self) -> str:
        return reverse("alert", args=[self.pk])

    @property
    def parties(self) -> list[str]:
        return self.members

    @property
    def about(self) -> object:
        """Give its book, tenor, trade or value date, if it has one."""
        return dict(BookName.choices).get(self.topic, self.topic)

    @property
    def sentence(self) -> Message:
        figures = {
            name: Decimal(value) if re.fullmatch(r"-?\d+\.\d+", str(value)) else value
            for name, value in self.figures.items()
        }
        return Message(DETECTORS[self.detector].sentence, members=self.members, **figures)


class Note(models.Model):
    alert = models.ForeignKey(Alert, models.PROTECT, null=True, related_name="notes")
    case = models.ForeignKey(Case, models.PROTECT, null=True, related_name="notes")
    at = models.DateTimeField(_("time"))
    author = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("who"))
    text = models.TextField(_("note"))

    written_at = "at"

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                name="on_one_thing", condition=models.Q(alert=None) ^ models.Q(case=None)
            )
        ]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return self.text
