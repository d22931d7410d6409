from django.db import models
from django.utils.translation import gettext_lazy as _

from setfx.audit.models import Tracked
from setfx.core import triggers
from setfx.members.models import Member, User


class OrderGuard(Tracked):
    """The caps and the kill switch that a member's risk users set, for it or for one trader."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    trader = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", verbose_name=_("trader")
    )
    max_amount = models.PositiveBigIntegerField(_("largest order (USD)"), null=True)
    max_distance = models.DecimalField(
        _("greatest distance from the reference price (percent)"),
        max_digits=5,
        decimal_places=2,
        null=True,
    )
    stopped_at = models.DateTimeField(_("kill switch on since"), null=True)

    class Meta:
        verbose_name = _("caps and kill switch")
        verbose_name_plural = _("caps and kill switches")
        ordering = ["member", "id"]
        constraints = [
            models.UniqueConstraint(
                name="one_guard_each", fields=["member", "trader"], nulls_distinct=False
            )
        ]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return str(self.trader or self.member)
