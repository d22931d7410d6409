from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from setfx.circulars.models import Circular
from setfx.core import triggers
from setfx.members.models import User


class Rehearsal(models.Model):
    """Some past days, run again under a draft's values. It changes nothing else."""

    circular = models.ForeignKey(Circular, models.PROTECT, related_name="+")
    values = models.JSONField(
        help_text="The parameters that the draft set when this was asked for."
    )
    since = models.DateField(_("from"))
    until = models.DateField(_("to"))
    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("asked by"))
    asked_at = models.DateTimeField(_("time"))
    total = models.PositiveIntegerField(help_text="How many days it has to run.")
    finished_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return f"{self.since} / {self.until}"

    def get_absolute_url(self) -> str:
        return reverse("rehearsal", args=[self.pk])


class RehearsedDay(models.Model):
    rehearsal = models.ForeignKey(Rehearsal, models.PROTECT, related_name="days", db_index=False)
    date = models.DateField()
    result = models.JSONField()

    class Meta:
        ordering = ["date"]
        constraints = [models.UniqueConstraint(name="rehearsed_once", fields=["rehearsal", "date"])]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return str(self.date)
