"""Random days through the real services, inbox and session."""

from decimal import Decimal
from itertools import count
from random import Random
from threading import Event

import pytest

from matching.engine.replay import replay
from matching.models import Order, Trade
from matching.selectors.market import journal_lines
from matching.services import tickets
from matching.services.changes import submit_cancellation
from matching.services.orders import submit_orders
from matching.session.session import Session
from tests.support import eventually, in_thread
from tests.venue import CODES, MILLION, TODAY

LOT = 250_000


def act(venue, dice, name):
    trader, resting = (
        venue.user(f"{dice.choice(CODES)}.trader"),
        list(Order.objects.filter(status="open")),
    )
    terms = (
        name,
        "spot",
        dice.choice(["buy", "sell"]),
        Decimal(3700 + dice.randrange(3)),
        LOT * dice.randint(2, 9),
    )
    choices = [
        tickets.Ticket(*terms),
        tickets.Ticket(*terms, peak=LOT),
        tickets.Ticket(*terms, all_or_none=True),
    ]
    if resting:
        target = dice.choice(resting)
        choices += [tickets.Hit(name, target.place, 2 * LOT), tickets.SweepDown(name, target.place)]
        if dice.random() < 0.1:
            return submit_cancellation(order=target, actor=target.user)
    return submit_orders(tickets=[dice.choice(choices)], actor=trader)


@pytest.mark.parametrize("seed", range(3))
def test_a_session_rebuilt_at_any_point_agrees_with_the_tables_and_one_unbroken_replay(venue, seed):
    dice, session = Random(seed), Session(day := venue.at("09:00"))
    for number in range(50):
        act(venue, dice, str(number))
        if dice.random() < 0.4:
            session = Session(day)
        while session.work():
            pass
    outcome = replay("".join(journal_lines(TODAY)))
    stored = (
        Trade.objects.with_state()
        .order_by("id")
        .values_list("buyer__code", "seller__code", "amount", "cleared")
    )
    assert [
        (t["buyer"], t["seller"], t["amount"], t["cleared"]) for t in outcome["trades"]
    ] == list(stored)
    assert len(stored) > 10
    book = venue.api("operator").get("/api/v1/books/spot/").json()
    for side, rows in outcome["books"]["spot"].items():
        assert [(int(r["id"]), r["visible"]) for r in rows] == [
            (r["order"], r["visible"]) for r in book[side]
        ]


def test_what_another_member_sees_does_not_depend_on_a_hidden_amount(venue):
    def seen():
        api, portal = venue.api("robl.trader"), venue.browser("robl.trader")
        book = api.get("/api/v1/books/spot/").json()
        ref = book["sell"][0].pop("ref")
        sweep = {"book": "spot", "side": "buy", "price": "3700.00", "amount": 20 * MILLION}
        pages = ["/trading/", f"/trading/spot/hit/{ref}/", f"/trading/spot/sweep/{ref}/"]
        assert not any(
            "7,750,000" in (text := portal.get(page).text) or "7,250,000" in text for page in pages
        )
        return (
            book,
            api.post("/api/v1/sweeps/preview/", sweep).json(),
            portal.get(pages[2]).context["form"].initial,
        )

    venue.at("09:00")
    plain = venue.order("CEIB", "sell", amount=2 * LOT)
    as_plain = seen()
    submit_cancellation(order=plain, actor=plain.user)
    venue.order("CEIB", "sell", amount=31 * LOT, peak=2 * LOT)
    assert seen() == as_plain
    assert "7,250,000" in venue.browser("ceib.trader").get("/trading/").text


def test_no_trade_follows_an_acknowledged_cut(venue):
    for pair in (("CEIB", "ROBL"), ("ROBL", "CEIB")):
        venue.limit(*pair, 10**11)
    venue.at("09:00")
    venue.start_engine()
    stop, names = Event(), count()

    def flood(code, side):
        client = venue.api(f"{code}.trader")
        while not stop.is_set():
            order = {"book": "spot", "side": side, "price": "3700.00", "amount": LOT}
            client.post("/api/v1/orders/", order | {"client_id": str(next(names))})

    clients = [
        in_thread(lambda who=who: flood(*who)) for who in [("CEIB", "buy"), ("ROBL", "sell")] * 3
    ]
    try:
        eventually(lambda: Trade.objects.count() > 30)
        cut = venue.api("ceib.risk").post("/api/v1/limits/cuts/", {"counterparty": "ROBL"})
        trades, orders = Trade.objects.count(), Order.objects.count()
        eventually(lambda: Order.objects.count() > orders + 60)
    finally:
        stop.set()
        for client in clients:
            client.result()
    assert (cut.status_code, Trade.objects.count()) == (201, trades)
