from django.db import models
from django.utils.translation import gettext_lazy as _

from setfx.core import triggers
from setfx.core.models import PriceField
from setfx.members.models import User


class OfficialRate(models.Model):
    """The official TRM in force on a date. A later row for that date takes its place."""

    date = models.DateField(_("in force on"), db_index=True)
    rate = PriceField(_("official TRM"))
    loaded_at = models.DateTimeField(_("loaded"))
    loaded_by = models.ForeignKey(
        User, models.PROTECT, related_name="+", db_index=False, verbose_name=_("who")
    )
    before = PriceField(_("in place of"), null=True)

    written_on = "loaded_at"

    class Meta:
        ordering = ["-date", "-id"]
        constraints = [models.CheckConstraint(name="positive_rate", condition=models.Q(rate__gt=0))]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return str(self.date)
