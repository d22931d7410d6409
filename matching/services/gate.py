"""The checks made on receipt, by the clock of that instant. The engine makes its own later."""

from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from matching.engine.rules import BOOKS
from matching.parameters import PRICE_BAND, engine_rules, is_outside_the_band
from matching.questions import OrderQuestions
from matching.selectors.books import BEST_PRICES
from matching.selectors.market import REFERENCE_PRICE
from setfx.core import sql
from setfx.core.money import is_further, to_cents
from setfx.core.numbers import exact_amount
from setfx.core.periods import date_of
from setfx.core.refusals import Refusal
from setfx.members.access import check_module, own_member
from setfx.members.models import User
from setfx.schedule.days import current_day
from setfx.schedule.models import Day
from setfx.schedule.selectors import HALTED_MARKETS, require_hours


class _Caps(NamedTuple):
    """The tightest of the member's caps and the trader's own, since both apply."""

    max_amount: int | None
    max_distance: Decimal | None
    is_stopped: bool


_CAPS = """
    SELECT min(max_amount), min(max_distance), coalesce(bool_or(stopped_at IS NOT NULL), false)
    FROM matching_orderguard
    WHERE member_id = %s AND (trader_id IS NULL OR trader_id = %s)
"""
# Every order needs all of this, and five round trips would cost more than the five queries.
_FACTS = sql.planned_once(f"""
    schedule_day, (SELECT %s::timestamptz AS asked) AS moment,
        ({_CAPS}) AS caps, ({BEST_PRICES}) AS best
    WHERE date = %s
""")
_BESIDE_THE_DAY = (
    f"ARRAY({HALTED_MARKETS}), (SELECT price FROM ({REFERENCE_PRICE}) AS latest), caps.*, best.*"
)


def _facts(actor: User, now: datetime) -> list[Any]:
    """Read the day, the halts, the reference price, the trader's caps and Spot's best prices."""
    values = now, actor.member_id, actor.pk, date_of(now), "spot", date_of(now)
    while not (found := sql.fetch([Day], _FACTS, *values, also=_BESIDE_THE_DAY)):
        current_day(now)  # which stores it
    return found


class Gate:
    def __init__(self, actor: User, now: datetime) -> None:
        self.actor, self.member, self.now = actor, own_member(actor), now
        self.day, self._halted, self._reference, *caps, bid, offer = _facts(actor, now)
        self.rules, self._caps = engine_rules(self.day), _Caps(*caps)
        self._open: set[str] = set()
        self.questions = OrderQuestions(actor, self.day, now, {"buy": bid, "sell": offer})

    def check(
        self,
        book: str,
        price: Decimal,
        amount: int,
        *,
        new_price: bool = True,
        is_reduction: bool = False,
    ) -> None:
        """Refuse an order's terms unless they can enter now.

        A cap never keeps an order from being made smaller.
        """
        self.rules.check_order(to_cents(price), amount)
        exact_amount(amount, field="amount")
        self.require_open(book)
        if self._caps.is_stopped:
            raise self.rules.refusal("kill_switch")
        if not is_reduction:
            self._check_caps(price, amount)
        if new_price and is_outside_the_band(price, self._reference, self.day):
            raise Refusal(
                "price_band",
                _("The price is more than %(band)s %% away from the reference, %(reference)s."),
                field="price",
                parameter=PRICE_BAND.name,
                band=self.day.value(PRICE_BAND),
                reference=self._reference,
            )

    def require_open(self, book: str) -> None:
        if (market := BOOKS[book]) not in self._open:
            check_module(self.member, market)
            require_hours(self.day, market, self.now)
            if market in self._halted:
                raise self.rules.refusal("market_halted")
            self._open.add(market)

    def _check_caps(self, price: Decimal, amount: int) -> None:
        reference, (most, furthest, _is_stopped) = self._reference, self._caps
        if most and amount > most:
            problem = _("Your member's risk users allow no order above USD %(most)s.")
            raise Refusal("amount_cap", problem, field="amount", most=most)
        if furthest and reference and is_further(price, reference, furthest):
            problem = _(
                "Your member's risk users allow no price more than %(most)s %% away from "
                "the reference, %(reference)s."
            )
            raise Refusal("price_cap", problem, field="price", most=furthest, reference=reference)
