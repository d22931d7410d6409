from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _

from matching.models.orders import Order
from setfx.core import triggers
from setfx.members.models import CredentialField, User
from setfx.schedule.models import Day


class Command(models.Model):
    """The inbox: a journal line waiting for the session, and then the session's answer."""

    day = models.ForeignKey(Day, models.PROTECT, related_name="+", db_index=False)
    line = models.JSONField()
    actor = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    credential = CredentialField()
    order = models.ForeignKey(
        Order,
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
        help_text="The order that it enters.",
    )
    is_control = models.BooleanField(
        db_default=False, help_text="A cut, halt or change of member: run before anything else."
    )
    received_at = models.DateTimeField()
    # Despite its name, it is when its request was received, and its staleness counts from then.
    stored_at = models.DateTimeField(
        db_default=Now(), help_text="Real time: moving a demo's clock makes nothing stale."
    )
    is_waiting = models.BooleanField(db_default=True)
    refusal = models.CharField(max_length=20, blank=True, db_default="")

    class Meta:
        indexes = [
            models.Index(name="waiting_commands", fields=["day"], condition=Q(is_waiting=True)),
            models.Index(name="set_aside", fields=["day"], condition=Q(refusal="set_aside")),
        ]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return f"{self.pk} ({self.day_id})"


class JournalEntry(models.Model):
    """A line that the engine ran. Running a day's lines again gives that day's books and trades."""

    day = models.ForeignKey(
        Day, models.PROTECT, related_name="+", db_index=False, verbose_name=_("date")
    )
    seq = models.PositiveIntegerField(_("line"))
    at = models.DateTimeField(_("time"))
    type = models.CharField(_("type"), max_length=10)
    line = models.JSONField(_("command"))
    actor = models.ForeignKey(
        User, models.PROTECT, related_name="+", db_index=False, verbose_name=_("who")
    )
    credential = CredentialField()
    refusal = models.CharField(_("refusal"), max_length=20, blank=True)

    written_on = "day_id"

    class Meta:
        verbose_name = _("journal line")
        verbose_name_plural = _("journal")
        ordering = ["-id"]
        constraints = [
            # The fence: of two sessions that both believed they were alone, one fails here.
            models.UniqueConstraint(name="one_line_per_number", fields=["day", "seq"])
        ]
        indexes = [
            models.Index(
                name="milestones",
                fields=["day", "type"],
                condition=Q(type__in=["open", "close", "end"]),
            )
        ]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.day_id} #{self.seq}"
