import pgtrigger
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from setfx.core import triggers
from setfx.members.models import User


class Verification(models.Model):
    """One run of the checks, by a worker. A command line's run is stored nowhere."""

    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("who"))
    asked_at = models.DateTimeField(_("time"))
    copies = models.JSONField(default=list, help_text="Seals that were kept outside.")
    may_rotate = models.BooleanField(
        default=False, db_default=False, help_text="The evening's run needn't check every old day."
    )
    older_from = models.DateField(null=True, help_text="If it rotated: its first older day.")
    older_to = models.DateField(null=True)
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)
    finished_at = models.DateTimeField(_("done at"), null=True)
    faults = models.JSONField(default=list, help_text="Each one's text, by language.")

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(name="to_verify", fields=["id"], condition=Q(finished_at=None))]
        triggers = [
            triggers.never_deleted(),
            pgtrigger.Protect(
                name="result_stands",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__finished_at__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return str(self.pk)
