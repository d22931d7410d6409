from datetime import date
from decimal import Decimal

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from matching.models import Consent, Order
from setfx.audit.models import Tracked
from setfx.core import triggers
from setfx.core.display import in_this_language
from setfx.members.models import User
from setfx.schedule.extensions import DEADLINES
from setfx.schedule.models import Day


def deadline_choices() -> list[tuple[str, object]]:
    return [(deadline.name, deadline.label) for deadline in DEADLINES.values()]


class Intervention(Tracked):
    """What one operator proposes, or members ask for late, and another operator decides."""

    class Kind(models.TextChoices):
        ANNUL_TRADES = "annul_trades", _("Annul trades")
        EXTEND = "extend", _("Extend today's hours")
        VOID_WINDOW = "void_window", _("Void a quote window")
        LATE_ANNULMENT = "late_annulment", _("Late annulment")
        LATE_CORRECTION = "late_correction", _("Late correction")
        LOAD_TRM = "load_trm", _("Load an official TRM that is in doubt")

    class Status(models.TextChoices):
        PROPOSED = "proposed", _("Waiting for approval")
        APPROVED = "approved", _("Approved")
        REJECTED = "rejected", _("Rejected")
        WITHDRAWN = "withdrawn", pgettext_lazy("intervention", "Withdrawn")
        LAPSED = "lapsed", _("No longer possible")

    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    reason = models.TextField(_("reason"))
    proposed_by = models.ForeignKey(
        User, models.PROTECT, related_name="+", verbose_name=_("proposed by")
    )
    proposed_at = models.DateTimeField(_("time"))
    status = models.CharField(_("state"), max_length=9, choices=Status, default=Status.PROPOSED)
    decided_by = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", verbose_name=_("decided by")
    )
    decided_at = models.DateTimeField(_("decided at"), null=True)
    notes = models.JSONField(default=dict, help_text="Why it was not approved, by language.")

    # Each kind has some of these.
    trades = ArrayField(models.CharField(max_length=10), default=list, verbose_name=_("trades"))
    order = models.ForeignKey(
        Order, models.PROTECT, null=True, related_name="+", verbose_name=_("order")
    )
    request = models.ForeignKey(
        Consent, models.PROTECT, null=True, related_name="+", verbose_name=_("request on a trade")
    )
    day = models.ForeignKey(
        Day, models.PROTECT, null=True, related_name="+", verbose_name=_("date")
    )
    what = models.CharField(_("what"), max_length=20, choices=deadline_choices, blank=True)
    until = models.TimeField(_("new time"), null=True)
    text = models.TextField(_("what members are told"), blank=True)
    rates = models.JSONField(default=dict, help_text="Official rates, by their date in force.")

    untold = ("rates", "notes", "proposed_at", "decided_at", "request")

    class Meta:
        verbose_name = _("intervention")
        verbose_name_plural = _("interventions")
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                name="intervention_approved_by_another",
                condition=~Q(status="approved", decided_by=F("proposed_by")),
            )
        ]
        indexes = [models.Index(name="undecided", fields=["id"], condition=Q(status="proposed"))]
        triggers = [
            triggers.never_deleted(),
            pgtrigger.ReadOnly(
                name="as_proposed",
                fields=[
                    "kind",
                    "reason",
                    "proposed_by",
                    "order",
                    "request",
                    "day",
                    "what",
                    "until",
                    "rates",
                ],
            ),
            pgtrigger.Protect(
                name="decided_once",
                operation=pgtrigger.Update,
                condition=~pgtrigger.Q(old__status="proposed"),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.pk} · {self.get_kind_display()}"

    def get_absolute_url(self) -> str:
        return reverse("admin:interventions_intervention_change", args=[self.pk])

    @property
    def official_rates(self) -> dict[date, Decimal]:
        return {date.fromisoformat(on): Decimal(rate) for on, rate in self.rates.items()}

    @property
    def note(self) -> str:
        return in_this_language(self.notes) if self.notes else ""
