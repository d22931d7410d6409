from datetime import date
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from matching.models.trades import Trade, TradeEvent
from setfx.core import triggers
from setfx.core.models import PriceField
from setfx.core.periods import date_of
from setfx.schedule import days


class Termination(models.Model):
    """The terms on which a trade was ended early, whole or in part."""

    trade = models.OneToOneField(Trade, models.PROTECT, related_name="termination")
    at = models.DateTimeField(_("time"))
    price = PriceField(_("termination price"))
    amount = models.PositiveBigIntegerField(_("amount terminated (USD)"))
    # As the calendar had it then. A later closure moves the payment, so read `due_on`.
    pays_on = models.DateField(_("paid on"), db_index=True)

    known_by = "trade__code"
    written_on = "at"

    class Meta:
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return str(self.trade)

    @property
    def due_on(self) -> date:
        """Give the day on which it pays, by the calendar as it now is."""
        return days.calendar().business_day_after(date_of(self.at))

    @property
    def owed_to_buyer(self) -> Decimal:
        """Give what the buyer is owed, in pesos. A negative sum is the buyer's to pay."""
        return (self.price - self.trade.price) * self.amount


def termination_of(event: TradeEvent) -> Termination | None:
    """Give the terms of an event that ended a trade early."""
    is_one = (event.kind, event.cause) == (event.Kind.ANNULLED, event.Cause.TERMINATION)
    return event.trade.termination if is_one else None
