from collections import Counter

import pytest

from matching.engine import journal
from setfx.core.money import from_cents
from setfx.core.refusals import Refusal
from tests.matching.flows import random_day
from tests.matching.obvious import Obvious

SEEDS = range(60)


def run(exchange, line):
    try:
        journal.apply(exchange, line)
    except Refusal:
        return False
    return True


def queues(exchange):
    books = [(None, book) for book in exchange.books.values()] + list(exchange.calls.items())
    return {
        (book.name, name, call): [(o.id, str(from_cents(o.price)), o.remaining) for o in side]
        for call, book in books
        for name, side in (("buy", book.bids), ("sell", book.offers))
    }


def as_trades(fills):
    return [(f.maker.id, f.taker.id, str(from_cents(f.price)), f.amount, f.cleared) for f in fills]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_engine_agrees_with_the_obvious_book_after_every_command(seed):
    opening, lines = random_day(seed, 300)
    exchange, obvious, trades = journal.open_exchange(opening), Obvious(opening), []
    for line in lines:
        assert run(exchange, line) == obvious.run(line), line
        trades += as_trades(exchange.drain()[0])
        assert trades == obvious.trades, line
        for key, queue in queues(exchange).items():
            assert queue == [(o["id"], o["price"], o["amount"]) for o in obvious.queue(*key)], line
    assert len(trades) > 5


@pytest.mark.parametrize("seed", SEEDS)
def test_amounts_are_conserved_and_no_limit_cut_or_member_is_crossed(seed):
    opening, lines = random_day(seed, 400)
    exchange, used, traded, sizes, cuts = (
        journal.open_exchange(opening),
        Counter(),
        Counter(),
        {},
        set(),
    )
    limits = {(a, b): n for a, row in opening["bilateral"].items() for b, n in row.items()}
    limits |= opening["clearing"]
    for line in lines:
        if run(exchange, line):
            if "id" in line:
                sizes[line["id"]] = line["amount"]
            elif line["type"] == "amend" and "amount" in line:
                sizes[line["order"]] = traded[line["order"]] + line["amount"]
            elif line["type"] == "cut":
                cuts.add(frozenset([line["member"], line["counterparty"]]))
            elif line["type"] == "limit":
                limits[line["grantor"], line["counterparty"]] = line["amount"]
        fills, changed = exchange.drain()
        for fill in fills:
            a, b = fill.maker.account.code, fill.taker.account.code
            assert a != b
            assert {a, b} not in cuts
            traded.update({fill.maker.id: fill.amount, fill.taker.id: fill.amount})
            for key in (a, b) if fill.cleared else ((a, b), (b, a)):
                used[key] += fill.amount
                assert used[key] <= limits[key]
        for order in changed:
            assert order.filled == traded[order.id]
            assert 0 <= order.remaining == sizes[order.id] - order.filled
