"""The checks made on receipt, by the clock of that instant. The engine makes its own later."""

from datetime import datetime
from decimal import Decimal

from django.utils.translation import gettext as _

from matching.engine.rules import BOOKS
from matching.parameters import PRICE_BAND, engine_rules, is_outside_the_band
from matching.selectors.market import reference_price
from setfx.core.money import to_cents
from setfx.core.refusals import Refusal
from setfx.members.access import check_module, own_member
from setfx.members.models import User
from setfx.schedule.days import current_day
from setfx.schedule.selectors import halted_markets, require_hours


class Gate:
    def __init__(self, actor: User, now: datetime) -> None:
        self.actor, self.member, self.now = actor, own_member(actor), now
        self.day = current_day(now)
        self.rules = engine_rules(self.day)
        self._halted, self._reference = halted_markets(), reference_price(now)
        self._open: set[str] = set()

    def check(self, book: str, price: Decimal, amount: int, *, new_price: bool = True) -> None:
        self.rules.check_order(to_cents(price), amount)
        self.require_open(book)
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
