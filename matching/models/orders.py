from datetime import datetime, timedelta

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from matching.engine.rules import BOOKS
from setfx.audit.models import Tracked
from setfx.core import triggers
from setfx.core.display import in_this_language, show
from setfx.core.models import PriceField
from setfx.members.models import CredentialField, Member, User
from setfx.schedule.models import Day


class BookName(models.TextChoices):
    SPOT = "spot", _("Spot")
    NEXT_DAY_1 = "next_day_1", _("Next Day T+1")
    NEXT_DAY_2 = "next_day_2", _("Next Day T+2")
    NEXT_DAY_3 = "next_day_3", _("Next Day T+3")


class Side(models.TextChoices):
    BUY = "buy", _("Buy")
    SELL = "sell", _("Sell")


class Order(models.Model):
    """An order as it stands. It is stored on receipt; from then on only the engine writes it."""

    class Status(models.TextChoices):
        PENDING = "pending", pgettext_lazy("order", "Pending")
        OPEN = "open", pgettext_lazy("order", "Open")
        FILLED = "filled", pgettext_lazy("order", "Filled")
        CANCELLED = "cancelled", pgettext_lazy("order", "Cancelled")
        EXPIRED = "expired", pgettext_lazy("order", "Expired")
        REFUSED = "refused", pgettext_lazy("order", "Refused")

    class Kind(models.TextChoices):
        """Each is also the type of the journal line that enters it."""

        ORDER = "order", _("Limit order")
        HIT = "hit", _("Hit")
        SWEEP = "sweep", _("Sweep")
        CALL = "call", _("Call")
        JOIN = "join", _("In a call")

    class TimeInForce(models.TextChoices):
        DAY = "day", _("Until the close")
        IOC = "ioc", _("Immediate")

    LIVE = (Status.PENDING, Status.OPEN)
    IN_CALLS = (Kind.CALL, Kind.JOIN)

    day = models.ForeignKey(Day, models.PROTECT, related_name="+", verbose_name=_("date"))
    received_at = models.DateTimeField(_("received"))
    member = models.ForeignKey(
        Member, models.PROTECT, related_name="+", db_index=False, verbose_name=_("member")
    )
    user = models.ForeignKey(
        User, models.PROTECT, related_name="+", db_index=False, verbose_name=_("user")
    )
    credential = CredentialField()
    client_id = models.CharField(_("member's reference"), max_length=64)
    kind = models.CharField(_("kind"), max_length=5, choices=Kind)
    book = models.CharField(_("book"), max_length=10, choices=BookName)
    side = models.CharField(_("side"), max_length=4, choices=Side)
    price = PriceField(_("price"))
    amount = models.PositiveBigIntegerField(_("amount (USD)"))
    peak = models.PositiveBigIntegerField(_("amount shown (USD)"), null=True)
    min_amount = models.PositiveBigIntegerField(_("least amount (USD)"), null=True)
    seconds = models.PositiveIntegerField(_("duration (seconds)"), null=True)
    target = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
        help_text="The order that a hit names, or the convener's order of the call that it joins.",
    )
    all_or_none = models.BooleanField(_("all or none"))
    time_in_force = models.CharField(_("validity"), max_length=3, choices=TimeInForce)

    status = models.CharField(_("state"), max_length=9, choices=Status, default=Status.PENDING)
    why = models.CharField(max_length=20, blank=True, help_text="What cancelled or refused it.")
    remaining = models.PositiveBigIntegerField(_("not traded (USD)"))
    filled = models.PositiveBigIntegerField(_("traded (USD)"), default=0)
    place = models.PositiveIntegerField(
        default=0, help_text="Its turn in the queues. It is all that others know the order by."
    )
    questions = models.JSONField(
        null=True, help_text="What looked like a slip on entry: a list of texts by language."
    )

    class Meta:
        verbose_name = _("order")
        verbose_name_plural = _("orders")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(name="one_order_per_client_id", fields=["member", "client_id"])
        ]
        indexes = [
            models.Index(
                name="resting_by_price",
                fields=["day", "book", "side", "price"],
                condition=Q(status="open"),
            ),
            models.Index(name="calls", fields=["day"], condition=Q(kind="call")),
        ]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def market(self) -> str:
        return BOOKS[self.book]

    @property
    def call_id(self) -> int | None:
        """Give the call that it is in, if any."""
        return {"call": self.pk, "join": self.target_id}.get(self.kind)

    @property
    def call_ends_at(self) -> datetime:
        return self.received_at + timedelta(seconds=self.seconds or 0)

    @property
    def warnings(self) -> list[str]:
        return [in_this_language(texts) for texts in self.questions or ()]

    @property
    def visible(self) -> int:
        return min(self.peak or self.remaining, self.remaining)


class ReferencePrice(Tracked):
    """A price that an operator set. It stands until the next on-screen Spot trade."""

    price = PriceField(_("price"))
    at = models.DateTimeField(_("time"), db_index=True)

    compared = "price"

    class Meta:
        verbose_name = _("reference price")
        verbose_name_plural = _("reference prices")
        ordering = ["-id"]
        constraints = [models.CheckConstraint(name="positive_reference", condition=Q(price__gt=0))]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return show(self.price)
