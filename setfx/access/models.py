from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from setfx.audit.models import Tracked
from setfx.core import triggers
from setfx.core.roles import Role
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


class Review(models.Model):
    """A check of everyone's access at one moment. All of it is append-only, and so sealed."""

    at = models.DateTimeField(_("opened"))
    opener = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("opened by"))

    written_at = "at"

    class Meta:
        verbose_name = _("access review")
        ordering = ["-id"]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"R{self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("access-review", args=[self.pk])

    @property
    def is_signed(self) -> bool:
        return hasattr(self, "sign_off")


class Account(models.Model):
    """One person's access, as it stood when a review was opened."""

    review = models.ForeignKey(Review, models.PROTECT, related_name="accounts")
    user = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("user"))
    roles = ArrayField(models.CharField(max_length=12, choices=Role), verbose_name=_("roles"))
    last_login = models.DateTimeField(_("last login"), null=True)
    has_factor = models.BooleanField(_("second factor"))
    key_prefixes = ArrayField(models.CharField(max_length=8), verbose_name=_("API keys"))

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(name="reviewed_once", fields=["review", "user"])]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return str(self.user)


class Decision(models.Model):
    """What a person's manager decided of their access."""

    account = models.OneToOneField(Account, models.PROTECT, related_name="decision")
    is_kept = models.BooleanField()
    at = models.DateTimeField(_("decided"))
    actor = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("decided by"))
    reason = models.TextField(_("reason"), blank=True)

    written_at = "at"

    class Meta:
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return str(self.account)


class SignOff(models.Model):
    """Compliance's closing of a review. It takes no decision after that."""

    review = models.OneToOneField(Review, models.PROTECT, related_name="sign_off")
    at = models.DateTimeField(_("signed off"))
    actor = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("signed by"))
    conclusion = models.TextField(_("conclusion"))

    written_at = "at"

    class Meta:
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return str(self.review)
