"""Each kind of request has turns of its own in a web process."""

import threading
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import pytest
from django.test import RequestFactory
from django.urls import resolve

from setfx.core import clock, in_hand, peaks
from setfx.web import errors, lanes
from setfx.web.lanes import Busy, Lane, Lanes
from tests.support import eventually, in_thread

ADDRESSES = {
    "control": """
        DELETE /api/v1/orders/7/, POST /api/v1/orders/cancel-all/, POST /api/v1/kill-switch/,
        POST /api/v1/limits/cuts/, POST /api/v1/markets/spot/halt/,
        POST /api/v1/members/CEIB/suspend/, GET /caps/stop/, POST /caps/stop/, POST /limits/cut/,
        POST /trading/spot/orders/7/cancel/, POST /trading/next_day_1/cancel-all/,
        POST /admin/limits/cut/add/, GET /admin/schedule/halt/halt/,
        POST /admin/members/member/3/suspend/, POST /admin/matching/order/7/cancel/
    """,
    "order": """
        POST /api/v1/orders/, POST /api/v1/orders/batch/, PATCH /api/v1/orders/7/,
        POST /api/v1/hits/, POST /api/v1/sweeps/accumulated/, POST /api/v1/calls/7/join/,
        POST /trading/spot/order/, GET /trading/spot/hit/7/, POST /trading/spot/orders/7/amend/
    """,
    "deal": """
        POST /api/v1/trades/, POST /api/v1/trades/T1/confirm/, POST /trades/T1/annul/,
        POST /trades/import/apply/, POST /inbox/confirm/, POST /api/v1/curve-submissions/,
        DELETE /api/v1/curve-submissions/standing/, POST /quotes/drafts/7/,
        POST /letters/7/confirm/, POST /admin/curves/submission/add/
    """,
    "heavy": """
        GET /api/v1/reports/bulletin.xlsx, GET /reports/regulator/, GET /payments/rows/,
        GET /api/v1/positions/, GET /api/v1/journals/2026-03-10/, GET /flat-files/2026-03-10/,
        GET /trades/?q=a&export=csv, GET /admin/audit/?export=xlsx, GET /admin/cases/7/pack/,
        GET /api/v1/members/CEIB/dossier/, GET /admin/replay/, GET /admin/as-of/
    """,
    "bulk": "POST /api/v1/imports/users/, POST /imports/7/",
    "poll": "GET /clock/, GET /trading/spot/?seen=1, GET /admin/books/?seen=",
    "health": "GET /healthz, GET /metrics",
    "usual": "GET /trading/spot/, GET /api/v1/trades/, GET /flat-files/format/, POST /login/",
}


def environ(request, **more):
    method, _space, address = request.strip().partition(" ")
    path, _mark, query = address.partition("?")
    return {"REQUEST_METHOD": method, "PATH_INFO": path, "QUERY_STRING": query, **more}


@contextmanager
def keeping(*turns):
    """Take these turns in another thread, and keep them."""
    are_taken, has_ended = threading.Event(), threading.Event()

    def keep():
        with ExitStack() as held:
            for turn in turns:
                held.enter_context(turn)
            are_taken.set()
            has_ended.wait(60)

    keeper = in_thread(keep)
    assert are_taken.wait(60)
    try:
        yield
    finally:
        has_ended.set()
        keeper.result()


def passes(turn):
    def take():
        with turn:
            return True

    return in_thread(take)


@pytest.mark.parametrize("name", ADDRESSES)
def test_each_address_is_a_real_one_and_has_its_lane(name):
    for request in ADDRESSES[name].split(","):
        method, path, query = environ(request).values()
        assert resolve(path)
        assert lanes.kind_of(method, f"{path}?{query}").name == name, request


def test_with_every_other_lane_full_an_order_and_a_control_have_their_turns(venue):
    web = Lanes()
    full = {
        "GET /reports/": lanes.HEAVY,
        "GET /trades/": lanes.USUAL,
        "POST /api/v1/trades/": lanes.DEAL,
        "GET /clock/": lanes.POLL,
    }
    turns = [
        web.turn_for(environ(request, HTTP_COOKIE=str(sender)))
        for request, kind in full.items()
        for sender in range(kind.turns)
    ]
    with keeping(*turns):
        with pytest.raises(Busy):
            passes(web.turn_for(environ("GET /clock/"))).result()
        assert passes(web.turn_for(environ("GET /healthz"))).result(30)
        orders = [web.turn_for(environ("POST /api/v1/orders/")) for _ in range(lanes.ORDER.turns)]
        with keeping(*orders):
            assert passes(web.turn_for(environ("POST /api/v1/kill-switch/"))).result(30)


def test_a_read_is_turned_away_and_a_write_waits_and_the_health_check_says_so(venue):
    lane = Lane(replace(lanes.USUAL, turns=1, patience=0.05, too_long=0.05))
    peaks.take()
    assert venue.api().get("/healthz").json()["web"] == "ok"
    with keeping(lane.turn()):
        write = passes(lane.turn())
        with pytest.raises(Busy):
            passes(lane.turn(is_read=True)).result()
        assert not write.done()
        assert venue.api().get("/healthz").json()["web"] == "slow"
    assert write.result(30)
    assert "setfx_turn_wait_seconds 0.0\n" not in venue.api("operator").get("/metrics").text
    peaks.take()


@pytest.mark.parametrize(("path", "word"), [("/api/v1/positions/", '"busy"'), ("/", "ocupad")])
def test_a_read_that_is_turned_away_is_told_when_to_come_back(path, word):
    answer = errors.full(RequestFactory().get(path, headers={"Accept-Language": "es"}))
    assert (answer.status_code, answer["Retry-After"]) == (503, "10")
    assert word in answer.text


def test_one_sender_s_many_reports_keep_no_other_s_waiting(venue):
    lane = Lane(lanes.HEAVY)
    with keeping(lane.turn("CEIB")):
        second = passes(lane.turn("CEIB"))
        assert passes(lane.turn("ROBL")).result(30)
        assert not second.done()
    assert second.result(30)


def test_a_request_that_only_waits_for_the_engine_lets_another_have_its_turn(venue):
    lane, has_turn = Lane(replace(lanes.CONTROL, turns=1)), threading.Event()

    def wait_for_the_other():
        with lane.turn():
            has_turn.set()
            while not others or not others[0].done():
                lanes.stand_aside(0.01)
            return clock.now()

    others = []
    first = in_thread(wait_for_the_other)
    assert has_turn.wait(60)
    others.append(passes(lane.turn()))
    assert first.result(30)


def test_a_deal_is_in_hand_from_its_receipt_until_its_answer(venue):
    web = Lanes()
    with keeping(web.turn_for(environ("POST /api/v1/orders/"))):
        assert not in_hand.any_from_before(clock.now())
    before = clock.now() - in_hand.PATIENCE / 2
    with keeping(web.turn_for(environ("POST /api/v1/trades/T1/confirm/"))):
        assert eventually(lambda: in_hand.any_from_before(clock.now()))
        assert not in_hand.any_from_before(before)
    assert not in_hand.any_from_before(clock.now())
