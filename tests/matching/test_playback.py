import json
from datetime import date

import pytest

from matching.engine.playback import Playback
from matching.engine.replay import replay
from matching.models import Trade
from matching.selectors import replaying
from matching.services.changes import amend_order
from tests.support import CASES, text_of
from tests.venue import MILLION, TODAY


@pytest.mark.parametrize("case", sorted(CASES.glob("replay/*.jsonl")), ids=lambda case: case.stem)
def test_explaining_changes_no_trade_and_every_crossed_pair_has_its_reason(case):
    playback, made = Playback(explain=True), []
    for line in map(json.loads, case.read_text().splitlines()):
        made += [(f.maker.id, f.taker.id, f.amount) for f in playback.run(line).fills]
        for book in playback.exchange.books.values():
            crossed = sum(bid.price >= offer.price for bid in book.bids for offer in book.offers)
            assert len(list(playback.crossed(book))) == crossed
    assert made == [
        (t["maker"], t["taker"], t["amount"]) for t in replay(case.read_text())["trades"]
    ]


def page(venue, **query):
    return venue.browser("compliance").get("/admin/replay/", query)


@pytest.mark.parametrize(
    ("resting", "incoming", "cut", "reason"),
    [
        ({}, {}, True, "The pair CEIB and GUAD had been cut."),
        ({"all_or_none": True, "amount": 2 * MILLION}, {}, False, "only USD 1,000,000 was wanted"),
        ({}, {"all_or_none": True, "amount": 2 * MILLION}, False, "had a least amount"),
        ({"amount": 30 * MILLION}, {"amount": 25 * MILLION}, False, "USD 20,000,000 from CEIB"),
    ],
)
def test_why_two_crossing_orders_did_not_trade(venue, resting, incoming, cut, reason):
    venue.at("10:00")
    venue.order("CEIB", "buy", **resting)
    if cut:
        venue.cut("CEIB", "GUAD")
    venue.order("GUAD", "sell", "3699.00", **incoming)
    venue.order("ROBL", "buy", "3690.00")
    assert reason in text_of(page(venue))


def test_the_book_at_a_moment_or_a_trade_and_an_order_s_life(venue):
    venue.at("10:00")
    drip = venue.order("CEIB", "buy", amount=5 * MILLION, peak=MILLION)
    venue.at("10:05")
    venue.order("ROBL", "sell", amount=MILLION // 2)
    venue.at("13:00")
    venue.drain()
    venue.at("10:00", date(2026, 3, 11))

    def bids(**query):
        side = page(venue, **query).context["sides"][0]
        return [(order.account.code, order.visible, order.remaining) for order in side.rows]

    assert bids(at=f"{TODAY}T09:59") == bids(at=f"{TODAY}T13:00") == []
    assert bids(at=f"{TODAY}T10:04") == [("CEIB", MILLION, 5 * MILLION)]
    assert bids(trade=Trade.objects.get().code.lower()) == [("CEIB", MILLION, 4_500_000)]
    assert "No session had opened" in page(venue, at="2026-03-09T10:00").text
    life = venue.browser("operator").get(f"/admin/replay/orders/{drip.pk}/").context["tables"][0]
    assert [(turn.traded, turn.remaining, turn.status) for turn in life.rows] == [
        ([], 5 * MILLION, "open"),
        (["ROBL USD 500,000 @ 3,700.00"], 4_500_000, "open"),
        ([], 4_500_000, "expired"),
    ]


def test_the_end_of_time_has_no_session(venue):
    assert "No session had opened" in page(venue, at="9999-12-31T23:59:59").text


def test_an_amendment_tells_only_what_it_changes_and_a_drip_is_missed_once(venue):
    venue.at("10:00")
    drip = venue.order("CEIB", "buy", amount=5 * MILLION, peak=MILLION)
    venue.start_engine()
    amend_order(order=drip, amount=3 * MILLION, actor=drip.user)
    venue.stop_engine()
    venue.order("ROBL", "sell", amount=4 * MILLION, all_or_none=True)
    life = venue.browser("compliance").get(f"/admin/replay/orders/{drip.pk}/")
    turns, misses = life.context["tables"]
    assert turns.rows[1].told == f"CEIB amends order {drip}. New open amount: USD 3,000,000."
    assert [miss.why for miss in misses.rows] == ["too_little"]


def test_a_replay_from_a_checkpoint_shows_what_one_from_the_start_does(venue, monkeypatch):
    monkeypatch.setattr(replaying, "_NEAR", 4)
    venue.at("09:00")
    venue.order("CEIB", "buy", "3701.00", all_or_none=True, amount=9_000_000)
    for step in range(12):
        venue.order("ROBL", "sell", f"{3695 + step}.00")

    def shown(line):
        return text_of(page(venue, date=venue.at("09:05").date, line=line)).partition("Line ")[2]

    from_the_start = []
    for line in range(2, 15):
        replaying._kept.clear()
        from_the_start.append(shown(line))
    assert replaying._kept
    assert [shown(line) for line in range(2, 15)] == from_the_start
