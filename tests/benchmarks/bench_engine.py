"""The pure engine, with limits checked, beside two engines from PyPI that check none."""

import gc
import time
from random import Random
from statistics import median

import liquibook
from lightmatchingengine.lightmatchingengine import LightMatchingEngine

from limits.credit import Credit
from matching.engine.book import Order
from matching.engine.exchange import Exchange
from matching.engine.rules import Rules

COMMANDS, DEPTH, LOT, MIDDLE, ROUNDS = 200_000, 1_000, 250_000, 370_000, 7
BATCH = 100
MEMBERS = [f"M{number:03}" for number in range(40)]
"""The even ones buy and the odd ones sell, as the others would match a member with itself."""


def new_exchange(without_limits=()):
    trading = [member for member in MEMBERS if member not in without_limits]
    credit = Credit({member: dict.fromkeys(trading, 10**12) for member in trading})
    access = {member: frozenset(["spot"]) for member in MEMBERS}
    return Exchange(Rules(max_open_orders=10**6), credit, access)


def make_flow(without_limits=()):
    """(id, member, buy, price, amount) enters an order, and (id, member) cancels it.

    It is drawn against a live book, so that each cancellation finds its order. Marketable orders
    are ordinary limit orders: if one can't trade, it rests across the book and is never cancelled.
    """
    dice, exchange, flow, resting = Random(1), new_exchange(without_limits), [], []
    book, depths = exchange.books["spot"], []
    while len(flow) < COMMANDS:
        if len(flow) % 100 == 0:
            resting = [order for order in resting if order.status == "open"]
            depths.append(len(resting))
        draw = dice.random() if len(flow) > DEPTH else 0
        if 0.55 <= draw < 0.9:
            while (order := resting.pop(dice.randrange(len(resting)))).status != "open":
                pass
            exchange.cancel(order.account, order.id)
            flow.append((order.id, order.account.code))
            continue
        buy = dice.random() < 0.5
        member, sign = dice.choice(MEMBERS[not buy :: 2]), 1 if buy else -1
        if draw < 0.55:
            price, lots = MIDDLE - sign * dice.randint(1, 50), dice.randint(1, 8)
        else:  # larger while the book is deep, which holds the depth steady
            price, lots = MIDDLE + sign * 50, dice.randint(1, 24 if len(resting) > DEPTH else 10)
        order = Order(str(len(flow)), exchange.accounts[member], book.side(buy), price, lots * LOT)
        flow.append((order.id, member, buy, price, lots * LOT))
        exchange.place(order)
        if draw < 0.55:
            resting.append(order)
    return flow, round(median(depths))


def run_ours(flow, without_limits=()):
    exchange = new_exchange(without_limits)
    accounts, book, fills = exchange.accounts, exchange.books["spot"], []
    for start in range(0, len(flow), BATCH):
        for command in flow[start : start + BATCH]:
            if len(command) == 2:
                exchange.cancel(accounts[command[1]], command[0])
            else:
                key, member, buy, price, amount = command
                side = book.bids if buy else book.offers
                exchange.place(Order(key, accounts[member], side, price, amount))
        fills += [(fill.maker.id, fill.price, fill.amount) for fill in exchange.drain()[0]]
    return fills


def run_light(flow):
    engine, theirs, ours, fills = LightMatchingEngine(), {}, {}, []
    for command in flow:
        if len(command) == 2:
            engine.cancel_order(theirs[command[0]], "spot")
        else:
            key, _member, buy, price, amount = command
            order, trades = engine.add_order("spot", price, amount, 1 if buy else 2)
            theirs[key], ours[order.order_id] = order.order_id, key
            for trade in trades:
                if trade.order_id != order.order_id:
                    fills.append((ours[trade.order_id], trade.trade_price, trade.trade_qty))
    return fills


def run_liquibook(flow):
    book, orders, ours, fills = liquibook.DepthOrderBook(), {}, {}, []

    class Listener(liquibook.OrderListener):
        def on_accept(self, order):
            pass

        on_cancel = on_accept

        def on_fill(self, taker, maker, lots, cost):
            fills.append((ours[maker.order_id_], maker.price(), lots * LOT))

    book.set_order_listener(listener := Listener())
    for command in flow:
        if len(command) == 2:
            book.cancel(orders[command[0]])
        else:
            key, _member, buy, price, amount = command
            order = orders[key] = liquibook.SimpleOrder(buy, price, amount // LOT)
            ours[order.order_id_] = key
            book.add(order)
    del book, listener
    return fills


def test_engine():
    isolated = MEMBERS[:4]
    (flow, depth), (clogged, _depth) = make_flow(), make_flow(isolated)
    runs = {
        "setfx": lambda: run_ours(flow),
        "lightmatchingengine": lambda: run_light(flow),
        "liquibook": lambda: run_liquibook(flow),
        "setfx, a tenth with no limit": lambda: run_ours(clogged, isolated),
    }
    seconds, fills = {name: [] for name in runs}, {}
    for _ in range(ROUNDS):
        for name, run in runs.items():
            gc.collect()
            start = time.process_time()
            fills[name] = run()
            seconds[name].append(time.process_time() - start)
    assert fills["setfx"] == fills["lightmatchingengine"] == fills["liquibook"]

    rate = {name: COMMANDS / median(times) for name, times in seconds.items()}
    print(f"\n{COMMANDS:,} commands, {depth:,} orders deep, {len(fills['setfx']):,} equal fills")
    for name, speed in rate.items():
        print(f"  {name:<32}{speed:>10,.0f} commands/s")
    for name, beside, target in [
        ("setfx", "lightmatchingengine", 1),
        ("setfx", "liquibook", 1.1),
        ("setfx, a tenth with no limit", "setfx", 0.3),
    ]:
        print(f"  {name} / {beside}: {rate[name] / rate[beside]:.2f} (target {target})")
