from typing import Any

from django.utils.translation import gettext_lazy as _

from matching.engine.journal import read_rules
from matching.engine.rules import Rules
from setfx.circulars import kinds
from setfx.circulars.registry import Parameter
from setfx.core.money import from_cents
from setfx.schedule.models import Day

_USUAL = Rules()

LOT = Parameter(
    "lot", str(_USUAL.lot), kinds.whole(1, 10**8), _("Amounts are multiples of this, in USD.")
)
TICK = Parameter(
    "tick",
    str(from_cents(_USUAL.tick)),
    kinds.decimal("0.01", "100"),
    _("Prices are multiples of this, in pesos."),
)
PRICE_BAND = Parameter(
    "price_band",
    "3.00",
    kinds.decimal("0.01", "100"),
    _("How far an order's price may be from the reference price, in percent."),
)
MAX_OPEN_ORDERS = Parameter(
    "max_open_orders",
    str(_USUAL.max_open_orders),
    kinds.whole(1, 100_000),
    _("How many resting orders a member may have."),
)
SHORT_CREDIT = Parameter(
    "short_credit",
    _USUAL.short_credit,
    kinds.one_of("skip", "partial"),
    _("When a match doesn't fit the limits: skip passes over it, and partial shrinks it."),
)
REGISTRATION_MINUTES = Parameter(
    "registration_minutes",
    "15",
    kinds.whole(1, 1440),
    _("A trade registered longer than this after its execution is marked late."),
)


def journal_rules(day: Day) -> dict[str, Any]:
    """The day's parameters, as the journal's first line states them."""
    return {
        "lot": day.value(LOT),
        "tick": str(day.value(TICK)),
        "short_credit": day.value(SHORT_CREDIT),
        "max_open_orders": day.value(MAX_OPEN_ORDERS),
    }


def engine_rules(day: Day) -> Rules:
    return read_rules(journal_rules(day))
