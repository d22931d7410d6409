from typing import Any

from django.db import models
from django.db.models import Case, Exists, F, OuterRef, Q, Value, When
from django.db.models.expressions import RawSQL
from django.utils.translation import gettext_lazy as _

from matching.models.orders import BookName, Order
from setfx.core import triggers
from setfx.core.clock import VenueNow
from setfx.core.models import PriceField
from setfx.members.models import Member, Module, User
from setfx.schedule.models import Day

FORWARDS = ("forward", "ndf")


def _happened(kind: str) -> Exists:
    return Exists(TradeEvent.objects.filter(trade=OuterRef("pk"), kind=kind))


class TradeQuerySet(models.QuerySet["Trade"]):
    def with_state(self) -> Any:
        """A trade's state is read from its events and the clock. It is stored nowhere."""
        state = Trade.State
        return self.annotate(  # type: ignore[no-redef]
            state=Case(
                When(_happened("made"), then=Value(state.STANDING.value)),
                When(_happened("declined"), then=Value(state.DECLINED.value)),
                When(day__ends_at__gt=VenueNow(), then=Value(state.UNCONFIRMED.value)),
                default=Value(state.LAPSED.value),
            )
        )


class Trade(models.Model):
    """A trade's terms. They never change: what happens to it afterwards is a `TradeEvent`."""

    class Product(models.TextChoices):
        SPOT = "spot", _("Spot")
        NEXT_DAY = "next_day", _("Next Day")
        FORWARD = "forward", _("Deliverable forward")
        NDF = "ndf", _("NDF")

    class Origin(models.TextChoices):
        SCREEN = "screen", _("On screen")
        CALL = "call", _("Fixed-price call")
        CURVE = "curve", _("Crossed curve quotes")
        REGISTERED = "registered", _("Registered")

    class State(models.TextChoices):
        UNCONFIRMED = "unconfirmed", _("To be confirmed")
        LAPSED = "lapsed", _("Never confirmed")
        DECLINED = "declined", _("Declined")
        STANDING = "standing", _("Standing")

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
    # In a trade with a client, the client's side is null.
    buyer = models.ForeignKey(
        Member, models.PROTECT, null=True, related_name="+", verbose_name=_("buyer")
    )
    seller = models.ForeignKey(
        Member, models.PROTECT, null=True, related_name="+", verbose_name=_("seller")
    )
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

    registrant = models.ForeignKey(
        Member, models.PROTECT, null=True, related_name="+", verbose_name=_("registered by")
    )
    reference = models.CharField(_("member's reference"), max_length=64, blank=True)
    late = models.BooleanField(_("registered late"), default=False)
    client_name = models.CharField(_("client"), max_length=120, blank=True)
    client_nit = models.CharField(_("client's NIT"), max_length=16, blank=True)
    client_other_id = models.CharField(_("client's other id"), max_length=40, blank=True)

    objects = TradeQuerySet.as_manager()
    state: str
    """Set by `with_state`."""

    class Meta:
        verbose_name = _("trade")
        verbose_name_plural = _("trades")
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(name="two_parties", condition=~Q(buyer=F("seller"))),
            models.CheckConstraint(name="positive_terms", condition=Q(price__gt=0, amount__gt=0)),
            models.CheckConstraint(
                name="a_client_takes_one_side",
                condition=Q(client_name="") ^ Q(buyer=None) ^ Q(seller=None),
            ),
            models.UniqueConstraint(
                name="one_trade_per_reference",
                fields=["registrant", "reference"],
                condition=~Q(reference=""),
            ),
        ]
        indexes = [models.Index(name="tape", fields=["book", "executed_at", "id"])]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return self.code

    def side_of(self, member: Member) -> str:
        return "buy" if self.buyer_id == member.pk else "sell"

    def counterparty_of(self, member: Member) -> Member | None:
        return self.seller if self.buyer_id == member.pk else self.buyer

    @property
    def members(self) -> list[Member]:
        return [member for member in (self.buyer, self.seller) if member]

    @property
    def module(self) -> str:
        """The access that it needs."""
        return Module.FORWARD if self.product in FORWARDS else self.product


class TradeEvent(models.Model):
    class Kind(models.TextChoices):
        REGISTERED = "registered", _("Registered, to be confirmed")
        MADE = "made", _("Made")
        DECLINED = "declined", _("Declined")

    trade = models.ForeignKey(Trade, models.PROTECT, related_name="events")
    kind = models.CharField(_("event"), max_length=10, choices=Kind)
    at = models.DateTimeField(_("time"))
    actor = models.ForeignKey(
        User, models.PROTECT, related_name="+", db_index=False, verbose_name=_("who")
    )
    reason = models.TextField(_("reason"), blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(name="happens_once", fields=["trade", "kind"])]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.trade} {self.kind}"
