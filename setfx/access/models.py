from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from setfx.audit.models import Tracked
from setfx.core import triggers
from setfx.members.models import User


class SecondFactor(Tracked):
    """An authenticator app, and the codes that stand in for it."""

    user = models.ForeignKey(User, models.PROTECT, related_name="factors", verbose_name=_("user"))
    is_active = models.BooleanField(_("active"), default=True)
    secret = models.CharField(max_length=64)
    last_step = models.BigIntegerField(help_text="A code works once, and none before it does.")
    recovery_hashes = ArrayField(models.CharField(max_length=64))

    class Meta:
        verbose_name = _("second factor")
        constraints = [
            models.UniqueConstraint(name="one_factor", fields=["user"], condition=Q(is_active=True))
        ]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return str(self.user)
