"""Misconduct for the real detectors to find, done through the same services as anything else."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import partial

from curves.method.submission import Entry
from curves.models import Channel
from curves.services.submissions import submit_quotes
from matching.models import Order
from matching.selectors.market import reference_price
from matching.services.changes import submit_cancellation
from matching.services.clients import Identity
from matching.services.deals import Deal
from matching.services.orders import submit_orders
from matching.services.registration import confirm_trade, register_trade
from matching.services.tickets import Ticket
from setfx.core import clock
from setfx.core.money import from_cents
from setfx.core.periods import moment
from setfx.demo import cast, robots
from setfx.demo.history import Scene
from setfx.members.models import User
from setfx.schedule.days import current_day

_MILLION = 1_000_000


def scenes(on: date) -> list[Scene]:
    def at(text: str) -> datetime:
        return moment(on, time.fromisoformat(text))

    return [
        *((at(f"09:40:0{2 * n}"), partial(_layer, n)) for n in range(3)),
        (at("09:40:09"), _sell_into_it),
        (at("09:40:14"), _withdraw_the_layers),
        (at("11:02"), partial(_forward, "buy")),
        (at("11:06"), partial(_forward, "sell")),
        (at("11:30"), _slip_a_digit_in_the_points),
        (at("12:22"), _quote_too_high),
        (at("14:30"), _overcharge_a_client),
        *((at(f"15:1{n}"), _register_late) for n in range(3)),
    ]


def _robot(code: str) -> User:
    return User.objects.get(username=cast.robot_name(code))


def _spot() -> Decimal:
    return reference_price(clock.now()) or from_cents(robots.fair_price(clock.now()))


def _layer(number: int) -> None:
    price = _spot() - 4 - Decimal(number) / 10
    ticket = Ticket(f"layer-{number}", "spot", "buy", price, 3 * _MILLION)
    submit_orders(tickets=[ticket], actor=_robot("CARA"))


def _sell_into_it() -> None:
    price = _spot() - 1
    submit_orders(
        tickets=[Ticket("lured", "spot", "buy", price, 3 * _MILLION)], actor=_robot("NOGA")
    )
    sale = Ticket("sale", "spot", "sell", price, _MILLION, time_in_force="ioc")
    submit_orders(tickets=[sale], actor=_robot("CARA"))


def _withdraw_the_layers() -> None:
    for order in Order.objects.filter(client_id__startswith="layer-"):
        submit_cancellation(order=order, actor=order.user)


def _forward(side: str) -> None:
    """Trade a forward there and back. Both legs have the price of 11:00."""
    day = current_day(clock.now())
    points = from_cents(robots.usual_points("1M", day))
    price = from_cents(robots.fair_price(moment(day.date, time(11)))) + points
    deal = Deal("ndf", side, 4 * _MILLION, price, "OCOB", tenor="1M", points=points)
    confirm_trade(trade=register_trade(deal=deal, actor=_robot("ARRA"))[0], actor=_robot("OCOB"))


def _slip_a_digit_in_the_points() -> None:
    """Register a forward with a slip in its points.

    The price is right, so the band keeps it out of the curve.
    """
    points = from_cents(robots.usual_points("2M", current_day(clock.now())))
    deal = Deal("ndf", "buy", _MILLION, _spot() + points, "SAMA", tenor="2M", points=points * 10)
    confirm_trade(trade=register_trade(deal=deal, actor=_robot("CEDR"))[0], actor=_robot("SAMA"))


def _quote_too_high() -> None:
    usual = robots.usual_points("6M", current_day(clock.now()))
    quote = Entry("6M", "bid", from_cents(usual * 112 // 100), 5 * _MILLION)
    submit_quotes(source=[quote], via=Channel.API, actor=_robot("ALIS"))


def _with_a_client(code: str, price: Decimal, executed_at: datetime | None = None) -> None:
    client = Identity(*cast.CLIENTS[0])
    deal = Deal(
        "next_day", "sell", 800_000, price, client=client, tenor="T+1", executed_at=executed_at
    )
    register_trade(deal=deal, actor=_robot(code))


def _overcharge_a_client() -> None:
    _with_a_client("YARU", _spot() + 95)


def _register_late() -> None:
    _with_a_client("CAOB", _spot(), clock.now() - timedelta(minutes=70))
