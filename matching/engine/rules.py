"""The engine's vocabulary, the parameters that it obeys and the refusals that it gives."""

from dataclasses import dataclass
from typing import Literal

from setfx.core.money import from_cents
from setfx.core.refusals import BadInput, Forbidden, Refusal
from setfx.core.words import noop as _

BOOKS = {
    "spot": "spot",
    "next_day_1": "next_day",
    "next_day_2": "next_day",
    "next_day_3": "next_day",
}
"""Each book's market, in order of the Spot days that it takes to settle."""

MARKETS = frozenset(BOOKS.values())
MODULES = MARKETS | {"clearing", "fixed_price"}

REFUSALS: dict[str, tuple[type[Refusal], str]] = {
    "unknown_member": (BadInput, _("There is no such member.")),
    "unknown_book": (BadInput, _("There is no such book or market.")),
    "bad_value": (BadInput, _("A field has a value that it can't take.")),
    "bad_amount": (BadInput, _("The amount must be a positive multiple of the lot, USD %(lot)s.")),
    "bad_price": (BadInput, _("The price must be a positive multiple of the tick, %(tick)s.")),
    "bad_peak": (
        BadInput,
        _(
            "The amount shown must be a multiple of USD %(lot)s, no larger than the order. "
            "A drip order can't be all or none, or immediate."
        ),
    ),
    "too_many_peaks": (
        BadInput,
        _("A drip order can have at most %(peaks)s peaks. Show more, or order less."),
    ),
    "bad_call_amount": (
        BadInput,
        _("In a call, the amount is from USD %(smallest)s to %(largest)s."),
    ),
    "bad_call_seconds": (BadInput, _("A call lasts from %(shortest)s to %(longest)s seconds.")),
    "no_access": (Forbidden, _("The member is suspended, or has no access to this market.")),
    "duplicate_id": (Refusal, _("An order with this id already exists.")),
    "unknown_order": (Refusal, _("The order is no longer in the book.")),
    "order_changed": (
        Refusal,
        _("The order has traded or been amended since you looked, so it was left as it is."),
    ),
    "unknown_call": (Refusal, _("The call has ended.")),
    "call_order": (Refusal, _("An order in a call can be cancelled, but not amended or hit.")),
    "not_first": (Refusal, _("You can only hit the first order that you are able to deal with.")),
    "market_closed": (Refusal, _("The market is closed.")),
    "market_halted": (Refusal, _("The market is halted: it takes only cancellations and cuts.")),
    "too_many_orders": (
        Refusal,
        _("A member can have at most %(most)s resting orders. Cancel one first."),
    ),
    "stale": (
        Refusal,
        _("It waited too long for the engine, so it was not carried out. Send it again."),
    ),
    "kill_switch": (
        Refusal,
        _("Your member's risk users have switched these orders off. Only they can lift that."),
    ),
    "set_aside": (
        Refusal,
        _("The engine could not run this command. The operators have been told."),
    ),
}
_CAUSES = {
    "bad_amount": "lot",
    "bad_peak": "lot",
    "too_many_peaks": "max_peaks",
    "bad_price": "tick",
    "bad_call_amount": "call_amount",
    "bad_call_seconds": "call_seconds",
    "too_many_orders": "max_open_orders",
}


@dataclass(frozen=True, slots=True)
class Rules:
    """Prices are in centavos, as everywhere in the engine."""

    lot: int = 250_000
    tick: int = 1
    short_credit: Literal["skip", "partial"] = "skip"
    max_open_orders: int = 500
    call_amount: tuple[int, int] = (250_000, 500_000_000)
    call_seconds: tuple[int, int] = (30, 900)
    max_peaks: int | None = None
    """A journal that doesn't state it has no bound."""

    def refusal(self, code: str, field: str | None = None) -> Refusal:
        kind, text = REFUSALS[code]
        return kind(
            code,
            text,
            field=field,
            parameter=_CAUSES.get(code),
            lot=self.lot,
            tick=from_cents(self.tick),
            most=self.max_open_orders,
            peaks=self.max_peaks,
            smallest=self.call_amount[0],
            largest=self.call_amount[1],
            shortest=self.call_seconds[0],
            longest=self.call_seconds[1],
        )

    def check_order(self, price: int, amount: int) -> None:
        if price <= 0 or price % self.tick:
            raise self.refusal("bad_price", "price")
        if amount <= 0 or amount % self.lot:
            raise self.refusal("bad_amount", "amount")

    def check_peak(self, peak: int, amount: int, has_conditions: bool) -> None:
        if not 0 < peak <= amount or peak % self.lot or has_conditions:
            raise self.refusal("bad_peak", "peak")
        self.check_peak_count(peak, amount)

    def check_peak_count(self, peak: int, amount: int) -> None:
        """Refuse a drip of too many peaks.

        Each peak can be a trade of its own, and one command can take them all.
        """
        if self.max_peaks is not None and amount > peak * self.max_peaks:
            raise self.refusal("too_many_peaks", "peak")

    def check_call(self, amount: int, seconds: int | None = None) -> None:
        if not self.call_amount[0] <= amount <= self.call_amount[1]:
            raise self.refusal("bad_call_amount", "amount")
        if seconds is not None and not self.call_seconds[0] <= seconds <= self.call_seconds[1]:
            raise self.refusal("bad_call_seconds", "seconds")
