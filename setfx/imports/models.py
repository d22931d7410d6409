import pgtrigger
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from setfx.audit.models import Tracked
from setfx.circulars.models import File
from setfx.core import triggers
from setfx.interventions.models import Intervention
from setfx.members.models import User


class Import(Tracked):
    """A file that an operator brought, kept whole, and what became of it."""

    class Status(models.TextChoices):
        READ = "read", _("Read, and not imported")
        QUEUED = "queued", _("Being imported")
        DONE = "done", _("Imported")
        REFERRED = "referred", _("Sent to a second operator")
        REFUSED = "refused", _("Refused")

    kind = models.CharField(_("kind"), max_length=20)
    file = models.ForeignKey(File, models.PROTECT, related_name="+", verbose_name="SHA-256")
    name = models.CharField(_("file"), max_length=120)
    reason = models.TextField(_("reason"))
    by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("who"))
    at = models.DateTimeField(_("time"))
    status = models.CharField(_("state"), max_length=8, choices=Status, default=Status.READ)
    new = models.PositiveIntegerField(_("new"), default=0)
    known = models.PositiveIntegerField(_("already there"), default=0)
    intervention = models.ForeignKey(
        Intervention, models.PROTECT, null=True, related_name="+", verbose_name=_("intervention")
    )
    notes = models.JSONField(default=list, help_text="Each line of its outcome, by language.")

    untold = ("notes",)

    class Meta:
        verbose_name = _("import")
        verbose_name_plural = _("imports")
        ordering = ["-id"]
        triggers = [
            triggers.never_deleted(),
            pgtrigger.ReadOnly(name="as_brought", fields=["kind", "file", "reason", "by"]),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("import-job", args=[self.pk])


class RateSource(Tracked):
    """Where the official TRM is fetched from. There is at most one."""

    url = models.URLField(_("address"), max_length=500, blank=True)
    set_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("who"))

    class Meta:
        verbose_name = _("address of the official TRM")
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return str(self._meta.verbose_name)


class RateFetch(models.Model):
    """How the last fetch went. There is one row, which also keeps two workers apart."""

    tried_at = models.DateTimeField(null=True, help_text="By real time. If null, one is due.")
    error = models.JSONField(default=dict, help_text="By language.")

    def __str__(self) -> str:
        return str(self.tried_at)
