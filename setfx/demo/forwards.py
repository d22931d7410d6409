"""The lives of some forwards in the demo's past, and the invented official TRM that fixes them."""

from datetime import date, time, timedelta
from functools import partial
from typing import Any

from matching.lifecycle.modifying import Change, change_trade
from matching.lifecycle.splitting import split_trade
from matching.models import Trade
from matching.selectors.market import reference_price
from matching.services.clients import Identity
from matching.services.deals import Deal
from matching.services.registration import confirm_trade, register_trade
from reports.figures.store import rows_of
from setfx.core import clock
from setfx.core.money import from_cents
from setfx.core.periods import moment
from setfx.demo import cast, robots
from setfx.demo.history import Scene
from setfx.fx.business_days import ONE_DAY, Calendar
from setfx.interventions.rates import load_rates
from setfx.members.models import User

_MILLION = 1_000_000
_CENTAVOS_A_DAY = 62


def scenes(past: list[date], today: date) -> list[Scene]:
    """Give CEIB, ROBL and GUAD NDFs that pay today, others that fix today, and a ladder beyond."""
    dealt, changed = (partial(moment, on) for on in (past[0], past[-1]))
    return [
        (dealt(time(14, 5)), partial(_deal, past[-1], today)),
        (changed(time(14, 20)), _split_roll_and_terminate),
        *((moment(on, time(17, 5)), partial(_load_the_trm, on)) for on in past),
    ]


def _user(code: str, role: str) -> User:
    return User.objects.get(username=f"{code.lower()}.{role}")


def _deal(yesterday: date, today: date) -> None:
    def after(days: int) -> date:
        return Calendar({}).roll(today + timedelta(days))

    _register("ndf", "CEIB", "ROBL", 5, yesterday)
    _register("ndf", "GUAD", "CEIB", 2, yesterday)
    _register("ndf", "ROBL", "CEIB", 3, today)
    _register("forward", "CEIB", "GUAD", 1, today)
    _register("swap", "ROBL", "GUAD", 4, after(2))
    _register("forward", "GUAD", "CEIB", 6, after(150))
    sunday = today + timedelta(days=6 - today.weekday())  # so that Monday has it carried over
    _register("forward", "ROBL", "CEIB", 2, sunday)
    _register("ndf", "CEIB", "ROBL", 10, after(20), reference="rolled")
    _register("ndf", "CEIB", "", 2, after(270), client=Identity(*cast.CLIENTS[-1]))


def _register(
    product: str, buyer: str, seller: str, millions: int, due: date, **terms: Any
) -> None:
    points = from_cents((due - clock.today()).days * _CENTAVOS_A_DAY)
    price = (reference_price(clock.now()) or 0) + points
    amount = millions * _MILLION
    deal = Deal(product, "buy", amount, price, seller, maturity=due, points=points, **terms)
    trade, _is_new = register_trade(deal=deal, actor=_user(buyer, "trader"))
    if seller:
        confirm_trade(trade=trade, actor=_user(seller, "backoffice"))


def _split_roll_and_terminate() -> None:
    trade = Trade.objects.get(reference="rolled")
    parties = [_user(code, "backoffice") for code in trade.parties]
    for actor in parties:
        split_trade(trade=trade, amounts=[6 * _MILLION, 4 * _MILLION], actor=actor)
    rolled, ended = trade.fractions.order_by("id")
    later = Calendar({}).roll(trade.value_date + timedelta(60))
    price = trade.price + from_cents(60 * _CENTAVOS_A_DAY)
    roll = Change("modify", "Prórroga a solicitud del comprador", maturity=later, price=price)
    market = from_cents(robots.fair_price(clock.now()) + 20 * _CENTAVOS_A_DAY)
    end = Change("terminate", "Se redujo la cobertura", price=market, amount=_MILLION)
    for actor in parties:
        change_trade(trade=rolled, change=roll, actor=actor)
        change_trade(trade=ended, change=end, actor=actor)


def _load_the_trm(on: date) -> None:
    """Load an invented official TRM. It is near the venue's own, and in force until the next Spot
    day has formed another.
    """
    calendar = Calendar({})
    if not calendar.opening(on).spot:
        return
    [own] = rows_of(["trm"], on, on)
    usual = own[0].rate if own else from_cents(robots.fair_price(moment(on, time(10, 30))))
    rate = usual + from_cents(on.toordinal() * 37 % 91 - 45)
    span = (calendar.roll(on + ONE_DAY) - on).days
    rates = {on + timedelta(days): rate for days in range(1, span + 1)}
    operator = User.objects.get(username=cast.OPERATOR.username)
    load_rates(rates=rates, actor=operator, reason="TRM inventada para la demo")
