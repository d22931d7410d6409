"""Robots trade and quote through the same services as people. They keep no state of their own."""

import math
from contextlib import suppress
from datetime import datetime, timedelta
from random import Random
from uuid import uuid4

from django.db.models import QuerySet

from curves import parameters as curve
from curves.method.submission import Entry
from curves.models import Channel, Submission
from curves.services.submissions import submit_quotes
from matching.engine.rules import BOOKS
from matching.lifecycle.mending import annul_trade
from matching.lifecycle.splitting import split_trade
from matching.models import Order
from matching.parameters import engine_rules
from matching.selectors.market import reference_price
from matching.services.changes import submit_cancellation
from matching.services.clients import Identity
from matching.services.deals import Deal
from matching.services.orders import submit_orders
from matching.services.registration import confirm_trade, register_trade
from matching.services.tickets import Convening, Ticket
from setfx.core.money import from_cents, to_cents
from setfx.core.refusals import Refusal
from setfx.demo import cast
from setfx.fx.tenors import TENORS, Tenor
from setfx.members.models import User
from setfx.schedule.models import Day

_USUAL_PRICE = 370_000
_USUAL_POINTS = dict(
    zip(TENORS, [430, 880, 1905, 3770, 5350, 10260, 15100, 20010, 29500], strict=True)
)
_MOST_RESTING = 70


def active() -> QuerySet[User]:
    return User.objects.filter(username__in=cast.ROBOT_NAMES, is_active=True).select_related(
        "member"
    )


def fair_price(now: datetime) -> int:
    """Give the market's price in centavos.

    Waves of a few lengths make a path that looks like a market's.
    """
    minutes = now.timestamp() / 60
    waves = ((2800, 9001), (1100, 811), (450, 53), (180, 11))
    return _USUAL_PRICE + round(sum(size * math.sin(minutes / length) for size, length in waves))


def trade(day: Day, now: datetime, dice: Random, *, robots: int, orders: int) -> None:
    """Have some robots each send a few orders, and cancel the oldest resting ones."""
    everyone, fair = list(active()), fair_price(now)
    last = to_cents(reference) if (reference := reference_price(now)) else fair
    middle = last + max(-100, min(100, fair - last))
    for robot in dice.sample(everyone, min(robots, len(everyone))):
        # A playable member's robot only takes, so that a person never runs into its orders.
        share = 1 if str(robot.member) in cast.PLAYABLE else 0.12
        tickets = [_ticket(day, middle, dice, takes=dice.random() < share) for _ in range(orders)]
        submit_orders(tickets=tickets, actor=robot)
    resting = Order.objects.filter(day=day, status=Order.Status.OPEN, user__in=everyone)
    for order in resting.select_related("member", "user", "day")[_MOST_RESTING:]:
        with suppress(Refusal):
            submit_cancellation(order=order, actor=order.user)


def convene(day: Day, now: datetime, dice: Random) -> None:
    free = [robot for robot in active() if str(robot.member) not in cast.PLAYABLE]
    if free and (price := reference_price(now)):
        side, amount = dice.choice(["buy", "sell"]), engine_rules(day).lot * 20
        call = Convening(uuid4().hex, "spot", side, price, amount, seconds=180)
        submit_orders(tickets=[call], actor=dice.choice(free))


def quote(day: Day, now: datetime, *, last_call: bool) -> None:
    """Have each robot quote once, at its own moment.

    Those of the playable members wait for people first.
    """
    window = curve.window(day)
    if window is None or now not in window:
        return
    sent = set(Submission.objects.filter(day=day).values_list("member__code", flat=True))
    robots = {robot.username: robot for robot in active()}
    for firm in cast.FIRMS:
        dice = Random(f"{day.date} {firm.code}")
        attends, delay = dice.random() < firm.attendance, timedelta(seconds=dice.randrange(90))
        turn = window.start + delay
        if firm.code in cast.PLAYABLE:
            turn = window.end - timedelta(seconds=15)
        robot = robots.get(cast.robot_name(firm.code))
        if robot and attends and firm.code not in sent and (last_call or now >= turn):
            with suppress(Refusal):  # an operator may have suspended its member
                submit_quotes(source=_quotes(day, dice), via=Channel.API, actor=robot)


def deal_forward(day: Day, now: datetime, dice: Random) -> None:
    """Have two robots register and confirm a forward.

    The playable members' limits are left alone.
    """
    free = [robot for robot in active() if str(robot.member) not in cast.PLAYABLE]
    spot, tenor = reference_price(now), dice.choice(TENORS[::2][:3])
    if spot is None or len(free) < 2:
        return
    buyer, seller = dice.sample(free, 2)
    points = from_cents(round(usual_points(tenor, day) * dice.uniform(0.99, 1.01)))
    deal = Deal(
        product="ndf",
        side="buy",
        amount=dice.choice([1, 2, 5]) * 1_000_000,
        price=spot + points,
        counterparty=str(seller.member),
        tenor=tenor,
        points=points,
    )
    with suppress(Refusal):
        confirm_trade(trade=register_trade(deal=deal, actor=buyer)[0], actor=seller)


def serve_clients(day: Day, now: datetime, dice: Random) -> None:
    """Have a robot register a client's trade. Sometimes it then splits it, or annuls it."""
    robot, spot = dice.choice(list(active())), reference_price(now)
    if spot is None:
        return
    product, tenor = dice.choice(
        [("spot", ""), ("next_day", "T+2"), ("forward", "3M"), ("ndf", "1M"), ("swap", "1W")]
    )
    points = from_cents(usual_points(tenor, day)) if tenor in TENORS else 0
    client = Identity(*dice.choice(cast.CLIENTS))
    amount = dice.randrange(20, 900) * 1000
    deal = Deal(
        product, dice.choice(["buy", "sell"]), amount, spot + points, client=client, tenor=tenor
    )
    with suppress(Refusal):
        trade = register_trade(deal=deal, actor=robot)[0]
        if points and dice.random() < 0.5:
            split_trade(trade=trade, amounts=[amount // 4, amount - amount // 4], actor=robot)
        elif dice.random() < 0.15:
            annul_trade(trade=trade, actor=robot, reason="Error de digitación")


def usual_points(tenor: Tenor, day: Day) -> int:
    """Give a tenor's points in centavos, which drift from day to day."""
    number = day.date.toordinal()
    drift = 0.04 * math.sin(number / 9) + 0.008 * math.sin(number * 1.7)
    return round(_USUAL_POINTS[tenor] * (1 + drift))


def _ticket(day: Day, middle: int, dice: Random, *, takes: bool) -> Ticket:
    rules, sign = engine_rules(day), dice.choice([1, -1])
    distance = -dice.randrange(20, 120) if takes else dice.randrange(10, 250)
    lots = dice.choice([1, 1, 1, 2, 2, 4, 4, 8])
    step = max(rules.tick, 5 - 5 % rules.tick)
    return Ticket(
        client_id=uuid4().hex,
        book=dice.choices(list(BOOKS), [14, 3, 2, 1])[0],
        side="buy" if sign > 0 else "sell",
        price=from_cents((middle - sign * distance) // step * step),
        amount=rules.lot * lots,
        peak=rules.lot * 2 if lots == 8 and not takes else None,
        time_in_force="ioc" if takes else "day",
    )


def _quotes(day: Day, dice: Random) -> list[Entry]:
    rules, entries = curve.curve_rules(day), []
    for tenor in TENORS:
        if dice.random() < (0.35 if tenor == "18M" else 0.85):
            usual = usual_points(tenor, day)
            half_spread = 12 + usual // 150
            middle = usual + round(dice.gauss(0, half_spread / 2))
            amount = max(1_000_000, rules.least_quote(tenor)) * dice.choice([1, 1, 2])
            entries.append(Entry(tenor, "bid", from_cents(middle - half_spread), amount))
            entries.append(Entry(tenor, "ask", from_cents(middle + half_spread), amount))
    return entries
