from datetime import datetime
from decimal import Decimal
from functools import cached_property
from uuid import uuid4

import pgtrigger
from django.core.validators import RegexValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _

from setfx.audit.models import Tracked
from setfx.core import clock, triggers
from setfx.core.models import TAKEN
from setfx.members.models import Member, User

DECIMALS = {"CLP": 2, "PEN": 4}
_HANDLE = RegexValidator(
    r"^[A-Za-z0-9][A-Za-z0-9._@-]*\Z", _("Use letters, digits and . _ @ - only.")
)


class Partner(Tracked):
    """Another country's system. It has no login here: it can only answer what it is asked."""

    class Currency(models.TextChoices):
        CLP = "CLP", _("Chile (USD/CLP)")
        PEN = "PEN", _("Peru (USD/PEN)")

    code = models.CharField(
        _("code"), max_length=20, unique=True, validators=[_HANDLE], error_messages=TAKEN
    )
    name = models.CharField(_("name"), max_length=120)
    currency = models.CharField(_("market"), max_length=3, choices=Currency)
    url = models.URLField(_("address for requests"), max_length=300)
    secret = models.CharField(max_length=64)
    is_active = models.BooleanField(_("active"), default=True)

    class Meta:
        verbose_name = _("partner system")
        verbose_name_plural = _("partner systems")
        ordering = ["code"]
        triggers = [
            triggers.never_deleted(),
            pgtrigger.ReadOnly(name="same_system", fields=["code", "currency"]),
        ]

    def __str__(self) -> str:
        return self.code


class PartnerUser(Tracked):
    partner = models.ForeignKey(
        Partner, models.PROTECT, related_name="users", verbose_name=_("partner system")
    )
    username = models.CharField(_("username"), max_length=60, validators=[_HANDLE])
    name = models.CharField(_("name"), max_length=120)
    is_active = models.BooleanField(_("active"), default=True)

    class Meta:
        verbose_name = _("partner's user")
        verbose_name_plural = _("partners' users")
        ordering = ["partner", "username"]
        constraints = [
            models.UniqueConstraint(
                name="named_once",
                fields=["partner", "username"],
                violation_error_message=TAKEN["unique"],
            )
        ]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return f"USD/{self.partner.currency} · {self.name}"


class QuoteRequest(models.Model):
    class Status(models.TextChoices):
        SENDING = "sending", _("Being sent")
        DELIVERED = "delivered", _("Waiting for an answer")
        UNREACHABLE = "unreachable", _("The partner can't be reached")
        QUOTED = "quoted", _("Quoted")
        REFUSED = "refused", _("They declined to quote")

    uuid = models.UUIDField(default=uuid4, unique=True)
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    user = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("user"))
    to = models.ForeignKey(
        PartnerUser, models.PROTECT, related_name="+", verbose_name=_("asked of")
    )
    amount = models.PositiveBigIntegerField(_("amount (USD)"))
    asked_at = models.DateTimeField(_("time"))
    lapses_at = models.DateTimeField(_("lapses"))
    status = models.CharField(max_length=11, choices=Status, default=Status.SENDING)
    bid = models.DecimalField(max_digits=12, decimal_places=4, null=True)
    offer = models.DecimalField(max_digits=12, decimal_places=4, null=True)
    answered_at = models.DateTimeField(_("answered"), null=True)
    attempts = models.PositiveSmallIntegerField(_("attempts"), default=0)
    next_attempt_at = models.DateTimeField(db_default=Now(), help_text="Real time.")
    error = models.TextField(_("error"), blank=True)

    class Meta:
        verbose_name = _("regional request")
        verbose_name_plural = _("regional requests")
        ordering = ["-id"]
        indexes = [
            models.Index(name="to_send", fields=["lapses_at"], condition=Q(status="sending"))
        ]
        triggers = [
            triggers.never_deleted(),
            pgtrigger.Protect(
                name="answered_once",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__answered_at__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.member} → {self.to}"

    @cached_property
    def read_at(self) -> datetime:
        """Give the moment by which its state is judged. A list sets it for all its rows at once."""
        return clock.now()

    def state(self, now: datetime) -> str:
        """Give its status, or `lapsed`, which the clock alone decides."""
        if self.answered_at or now < self.lapses_at:
            return self.status
        return self.Status.UNREACHABLE.value if self.error else "lapsed"

    def rate(self, side: str) -> Decimal | None:
        value = getattr(self, side)
        return None if value is None else round(value, DECIMALS[self.to.partner.currency])


class SeenNonce(models.Model):
    partner = models.ForeignKey(Partner, models.PROTECT, related_name="+", db_index=False)
    nonce = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint(name="used_once", fields=["partner", "nonce"])]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return self.nonce
