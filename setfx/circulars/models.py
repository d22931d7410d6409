from django.db import models
from django.utils.translation import gettext_lazy as _

from setfx.audit.models import Tracked
from setfx.core import triggers


class ParameterValue(Tracked):
    """A value from the start of a day on. For one day, the row filed last stands."""

    name = models.CharField(_("parameter"), max_length=40)
    value = models.CharField(_("value"), max_length=80)
    effective_on = models.DateField(_("in force from"))
    circular = models.CharField(_("circular"), max_length=200)

    class Meta:
        verbose_name = _("parameter change")
        verbose_name_plural = _("parameter changes")
        ordering = ["-effective_on", "-id"]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.name} = {self.value} ({self.effective_on})"
