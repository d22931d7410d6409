from datetime import datetime

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from limits import lock
from setfx.audit.models import Tracked
from setfx.core import triggers
from setfx.members.models import Member


class Pool(models.TextChoices):
    SPOT = "spot", _("Spot")
    FORWARD = "forward", _("Forward")
    CLEARING = "clearing", _("Clearing")


BILATERAL = (Pool.SPOT, Pool.FORWARD)


class Cut(Tracked):
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    counterparty = models.ForeignKey(
        Member, models.PROTECT, related_name="+", verbose_name=_("counterparty")
    )
    date = models.DateField(_("date"), db_index=True)
    at = models.DateTimeField(_("time"))
    received_at = models.DateTimeField(
        _("received"), null=True, help_text="A deal made after this can't be registered."
    )

    class Meta:
        verbose_name = _("cut")
        verbose_name_plural = _("cuts")
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(name="cut_another", condition=~Q(member=F("counterparty")))
        ]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.member} → {self.counterparty}"

    @property
    def parties(self) -> list[str]:
        return [self.member.code, self.counterparty.code]


class StampedField(models.DateTimeField):
    """A trigger may move it on insert. It is read back, so that history keeps what was stored."""

    db_returning = True


class LimitQuerySet(models.QuerySet["Limit"]):
    def in_force(self, at: datetime) -> "LimitQuerySet":
        key = ("pool", "grantor_id", "counterparty_id")
        started = self.filter(effective_at__lte=at, dropped="")
        return started.order_by(*key, "-effective_at", "-id").distinct(*key)

    def waiting(self, at: datetime) -> "LimitQuerySet":
        return self.filter(effective_at__gt=at, dropped="")


class Limit(Tracked):
    """A daily limit, in force from `effective_at` until a later row takes over.

    A change is a new row. One that waits for the close is simply dated then, so it takes effect
    by the clock, with no task to run; and the limits at any past moment can be read back.
    """

    class Dropped(models.TextChoices):
        WITHDRAWN = "withdrawn", _("Withdrawn")
        REPLACED = "replaced", _("Replaced")
        VOIDED = "voided", _("Voided by a cut")

    pool = models.CharField(_("pool"), max_length=8, choices=Pool)
    grantor = models.ForeignKey(
        Member, models.PROTECT, null=True, related_name="+", verbose_name=_("granted by")
    )
    counterparty = models.ForeignKey(
        Member, models.PROTECT, related_name="+", verbose_name=_("granted to")
    )
    amount = models.PositiveBigIntegerField(_("amount (USD)"))
    effective_at = StampedField(_("in force from"), db_index=True)
    dropped = models.CharField(_("dropped"), max_length=9, choices=Dropped, blank=True)
    cut = models.ForeignKey(Cut, models.PROTECT, null=True, related_name="+", verbose_name=_("cut"))

    objects = LimitQuerySet.as_manager()
    compared = "amount"

    class Meta:
        verbose_name = _("limit")
        verbose_name_plural = _("limits")
        ordering = ["-effective_at", "-id"]
        constraints = [
            models.CheckConstraint(
                name="the_venue_grants_clearing",
                condition=Q(pool="clearing", grantor=None)
                | Q(pool__in=["spot", "forward"], grantor__isnull=False),
            ),
            models.CheckConstraint(name="grant_another", condition=~Q(grantor=F("counterparty"))),
        ]
        indexes = [
            models.Index(
                name="latest_limits",
                fields=["pool", "grantor", "counterparty", "-effective_at", "-id"],
                include=["amount"],
                condition=Q(dropped=""),
            )
        ]
        triggers = [triggers.never_deleted(), *lock.TRIGGERS]

    def __str__(self) -> str:
        granted = f"{self.grantor} → " if self.grantor else ""
        return f"{granted}{self.counterparty} ({self.pool})"

    @property
    def key(self) -> tuple[str, int | None, int]:
        return self.pool, self.grantor_id, self.counterparty_id

    @property
    def parties(self) -> list[str]:
        return [member.code for member in (self.grantor, self.counterparty) if member]


class LimitUse(models.Model):
    """What one trade took from both of its parties. A negative amount gives room back."""

    at = models.DateTimeField(db_index=True)
    pool = models.CharField(max_length=8, choices=Pool)
    buyer = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    seller = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    amount = models.BigIntegerField()
    trade_code = models.CharField(max_length=10)
    earlier_day = models.DateField(
        null=True, help_text="The day that gets the room back, if that day had ended by then."
    )
    written_on = "at"

    class Meta:
        indexes = [
            models.Index(
                name="given_back_later",
                fields=["earlier_day"],
                condition=Q(earlier_day__isnull=False),
            )
        ]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return self.trade_code
