from django.db import models
from django.db.models import F, Q
from django.db.models.expressions import RawSQL
from django.utils.translation import gettext_lazy as _

from matching.models.orders import BookName, Order
from setfx.core import triggers
from setfx.core.models import PriceField
from setfx.members.models import Member, User
from setfx.schedule.models import Day


class Trade(models.Model):
    """A trade's terms. They never change: what happens to it afterwards is a `TradeEvent`."""

    class Product(models.TextChoices):
        SPOT = "spot", _("Spot")
        NEXT_DAY = "next_day", _("Next Day")
        FORWARD = "forward", _("Forward")

    class Origin(models.TextChoices):
        SCREEN = "screen", _("On screen")
        CURVE = "curve", _("Crossed curve quotes")

    # The letter keeps spreadsheets from reading a code as a number.
    code = models.GeneratedField(
        expression=RawSQL("'T' || lpad(id::text, 9, '0')", ()),
        output_field=models.CharField(max_length=10),
        db_persist=True,
        unique=True,
        verbose_name=_("code"),
    )
    day = models.ForeignKey(Day, models.PROTECT, related_name="+", verbose_name=_("date"))
    executed_at = models.DateTimeField(_("time"))
    product = models.CharField(_("product"), max_length=8, choices=Product)
    origin = models.CharField(_("origin"), max_length=10, choices=Origin)
    buyer = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("buyer"))
    seller = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("seller"))
    price = PriceField(_("price"))
    amount = models.PositiveBigIntegerField(_("amount (USD)"))
    value_date = models.DateField(_("value date"))
    cleared = models.BooleanField(_("cleared"), default=False)

    book = models.CharField(_("book"), max_length=10, choices=BookName, blank=True)
    buy_order = models.ForeignKey(
        Order, models.PROTECT, null=True, related_name="bought", verbose_name=_("buy order")
    )
    sell_order = models.ForeignKey(
        Order, models.PROTECT, null=True, related_name="sold", verbose_name=_("sell order")
    )
    journal_seq = models.PositiveIntegerField(_("journal line"), null=True)

    tenor = models.CharField(_("tenor"), max_length=3, blank=True)
    points = PriceField(_("points"), null=True, help_text="A forward's price less its spot leg.")

    class Meta:
        verbose_name = _("trade")
        verbose_name_plural = _("trades")
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(name="two_parties", condition=~Q(buyer=F("seller"))),
            models.CheckConstraint(name="positive_terms", condition=Q(price__gt=0, amount__gt=0)),
        ]
        indexes = [models.Index(name="tape", fields=["book", "executed_at", "id"])]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return self.code

    def side_of(self, member: Member) -> str:
        return "buy" if self.buyer_id == member.pk else "sell"

    def counterparty_of(self, member: Member) -> Member:
        return self.seller if self.buyer_id == member.pk else self.buyer


class TradeEvent(models.Model):
    class Kind(models.TextChoices):
        MADE = "made", _("Made")

    trade = models.ForeignKey(Trade, models.PROTECT, related_name="events")
    kind = models.CharField(_("event"), max_length=10, choices=Kind)
    at = models.DateTimeField(_("time"))
    actor = models.ForeignKey(
        User, models.PROTECT, related_name="+", db_index=False, verbose_name=_("who")
    )

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(name="happens_once", fields=["trade", "kind"])]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.trade} {self.kind}"
