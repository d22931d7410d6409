from dataclasses import asdict, replace
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from limits.parameters import LOT
from matching.engine.rules import Rules
from setfx.circulars import kinds
from setfx.circulars.registry import Parameter, Values, check
from setfx.core.money import from_cents, is_further, to_cents
from setfx.core.refusals import BadInput
from setfx.fx.business_days import Calendar
from setfx.schedule import days
from setfx.schedule.models import Day

_USUAL = Rules()

TICK = Parameter(
    "tick",
    str(from_cents(_USUAL.tick)),
    kinds.decimal("0.01", "100"),
    _("Prices are multiples of this, in pesos."),
    title=_("Price step"),
)
PRICE_BAND = Parameter(
    "price_band",
    "3.00",
    kinds.decimal("0.01", "100"),
    _("How far an order's price may be from the reference price, in percent."),
    title=_("Price band"),
)
PRICE_WARNING = Parameter(
    "price_warning",
    "0.30",
    kinds.decimal("0.01", "100"),
    _(
        "An order that would trade further than this from the best opposite price is questioned, "
        "as is a registration this far from the reference price. In percent."
    ),
    title=_("Price that is questioned"),
)
AMOUNT_WARNING = Parameter(
    "amount_warning",
    "20000000",
    kinds.whole(1, 10**12),
    _("An order for more than this, in USD, is questioned."),
    title=_("Amount that is questioned"),
)
REGISTRATION_WARNING = Parameter(
    "registration_warning",
    "100000000",
    kinds.whole(1, 10**12),
    _("A registration for more than this, in USD, is questioned."),
    title=_("Registered amount that is questioned"),
)
PRICE_ALARM = Parameter(
    "price_alarm",
    "1.00",
    kinds.decimal("0.01", "100"),
    _("Operators are told when Spot moves by more than this within a minute, in percent."),
    title=_("Alarm on a price move"),
)
MAX_OPEN_ORDERS = Parameter(
    "max_open_orders",
    str(_USUAL.max_open_orders),
    kinds.whole(1, 100_000),
    _("How many resting orders a member may have."),
    title=_("Most resting orders"),
)
MAX_PEAKS = Parameter(
    "max_peaks",
    "10000",
    kinds.whole(1, 100_000),
    _("How many times its amount shown a drip order may be for."),
    title=_("Most peaks of a drip"),
)
SHORT_CREDIT = Parameter(
    "short_credit",
    _USUAL.short_credit,
    kinds.one_of("skip", "partial"),
    _("Whether a match that doesn't fit the limits is passed over, or shrunk to fit."),
    governs_limits=True,
    title=_("A match without enough room"),
    choices={"skip": _("Is passed over"), "partial": _("Is shrunk")},
)
CALL_AMOUNT = Parameter(
    "call_amount",
    str(kinds.Range(*_USUAL.call_amount)),
    kinds.whole_range(1, 10**10),
    _("The least and the most, in USD, for opening or joining a fixed-price call."),
    by_bulletin=True,
    title=_("Amount of a call"),
)
CALL_SECONDS = Parameter(
    "call_seconds",
    str(kinds.Range(*_USUAL.call_seconds)),
    kinds.whole_range(1, 18_000),
    _("The shortest and the longest that a fixed-price call can last, in seconds."),
    by_bulletin=True,
    title=_("Duration of a call"),
)
REGISTRATION_MINUTES = Parameter(
    "registration_minutes",
    "15",
    kinds.whole(1, 1440),
    _("A trade registered longer than this after its execution is marked late."),
    title=_("Time to register"),
)
ANNULMENT_MINUTES = Parameter(
    "annulment_minutes",
    "15",
    kinds.whole(1, 240),
    _("How many minutes after its execution a trade can be annulled."),
    title=_("Time to annul"),
)
END_OF_MONTH = Parameter(
    "end_of_month",
    "no",
    kinds.one_of("no", "yes"),
    _("Whether a tenor in months that starts on a month's last Spot day ends on one too."),
    title=_("End-of-month rule"),
    choices={"no": _("No"), "yes": _("Yes")},
)


@check
def _a_call_can_take_whole_lots(values: Values) -> None:
    lot, (least, most) = LOT.of(values), CALL_AMOUNT.of(values)
    if most // lot * lot < least:
        raise BadInput(
            "no_lot_in_call", _("No multiple of the lot is within the amounts allowed for a call.")
        )


def is_outside_the_band(price: Decimal, reference: Decimal | None, day: Day) -> bool:
    """Say whether a price is too far from the reference.

    With no reference price, there is no band.
    """
    return reference is not None and is_further(price, reference, day.value(PRICE_BAND))


def tenor_calendar(day: Day) -> Calendar:
    """Give the calendar by which a day's tenors are counted."""
    return replace(days.calendar(), end_of_month=day.value(END_OF_MONTH) == "yes")


def engine_rules(day: Day) -> Rules:
    return Rules(
        lot=day.value(LOT),
        tick=to_cents(day.value(TICK)),
        short_credit="partial" if day.value(SHORT_CREDIT) == "partial" else "skip",
        max_open_orders=day.value(MAX_OPEN_ORDERS),
        call_amount=day.value(CALL_AMOUNT),
        call_seconds=day.value(CALL_SECONDS),
        max_peaks=day.value(MAX_PEAKS),
    )


def journal_rules(day: Day) -> dict[str, Any]:
    """Give the day's parameters, as the journal's first line states them."""
    return asdict(engine_rules(day)) | {"tick": str(day.value(TICK))}
