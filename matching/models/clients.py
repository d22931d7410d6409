from typing import Any

import pgtrigger
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from setfx.audit.models import Tracked
from setfx.core import triggers
from setfx.fx.nits import written
from setfx.members.models import Member


class ClientKind(models.TextChoices):
    """The official TRM counts Spot with any kind of client but `other`."""

    OTHER = "other", _("Other")
    SUPERVISED = "supervised", _("Supervised by the Superintendencia Financiera")
    CENTRAL_BANK = "central_bank", _("The central bank")
    FINANCE_MINISTRY = "finance_ministry", _("The finance ministry")


def kind_field(label: object) -> Any:
    usual = {"default": ClientKind.OTHER, "db_default": "other"}
    return models.CharField(label, max_length=16, choices=ClientKind, **usual)  # type: ignore[arg-type]


class Client(Tracked):
    """On a member's own list. A trade copies the details, so a change here never alters it."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    name = models.CharField(_("name"), max_length=120)
    nit = models.CharField(_("NIT"), max_length=16, blank=True)
    other_id = models.CharField(_("other id"), max_length=40, blank=True)
    kind = kind_field(_("kind"))
    is_active = models.BooleanField(_("active"), default=True)

    class Meta:
        verbose_name = _("client")
        verbose_name_plural = _("clients")
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(name="listed_once", fields=["member", "nit", "other_id"]),
            models.CheckConstraint(name="one_id", condition=Q(nit="") ^ Q(other_id="")),
        ]
        triggers = [
            triggers.never_deleted(),
            pgtrigger.ReadOnly(name="same_member", fields=["member"]),
        ]

    def __str__(self) -> str:
        return f"{self.name} ({written(self.nit) or self.other_id})"
