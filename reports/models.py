from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils.translation import gettext_lazy as _

from matching.models import TradeEvent
from setfx.audit.models import Tracked
from setfx.core import triggers
from setfx.members.models import Member
from setfx.schedule.models import Day


class FeedMessage(models.Model):
    """A trade's event, numbered for one of its parties. The flat file is these same rows."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    seq = models.PositiveBigIntegerField(_("number"))
    date = models.DateField()
    event = models.ForeignKey(TradeEvent, models.PROTECT, related_name="+")

    written_on = "date"

    class Meta:
        constraints = [models.UniqueConstraint(name="numbered_once", fields=["member", "seq"])]
        indexes = [models.Index(name="feed_by_day", fields=["member", "date"])]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.member} #{self.seq}"


class FlatFileFormat(Tracked):
    """A member's choice, where the notice can be read two ways."""

    class Flags(models.TextChoices):
        BYTE = "byte", _("One raw byte at 1484: 0x10 or 0x00")
        DIGITS = "digits", _("Two digits at 1484-1485: 16 or 00")

    member = models.OneToOneField(
        Member, models.PROTECT, related_name="+", verbose_name=_("member")
    )
    flags = models.CharField(_("clearing flags"), max_length=6, choices=Flags, default=Flags.BYTE)

    class Meta:
        verbose_name = _("flat file's format")
        verbose_name_plural = _("flat files' formats")
        ordering = ["member"]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return str(self.member)


class FlatFile(models.Model):
    """A member's file as it was sealed. No later change of layout, format or name alters it."""

    day = models.ForeignKey(Day, models.PROTECT, related_name="+", verbose_name=_("date"))
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    records = models.PositiveIntegerField(_("records"))
    sha256 = models.CharField("SHA-256", max_length=64)
    sealed_at = models.DateTimeField(_("sealed"))
    gzipped = models.BinaryField()

    class Meta:
        verbose_name = _("flat file")
        verbose_name_plural = _("flat files")
        ordering = ["-day", "member"]
        constraints = [models.UniqueConstraint(name="sealed_once", fields=["day", "member"])]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.member} {self.day_id}"


class DayFigures(models.Model):
    """One report's rows for a closed day. A report over a range is these, end to end.

    If a mended trade changes them, they are stored again beside the first, as the next version.
    """

    day = models.ForeignKey(Day, models.PROTECT, related_name="+", db_index=False)
    name = models.CharField(max_length=20)
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+", db_index=False)
    rows = models.JSONField(encoder=DjangoJSONEncoder)
    version = models.PositiveIntegerField(default=1, db_default=1)
    restated_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="built_once", fields=["name", "member", "day", "version"], nulls_distinct=False
            )
        ]
        indexes = [models.Index(name="restated", fields=["day"], condition=models.Q(version__gt=1))]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.name} {self.day_id}"
