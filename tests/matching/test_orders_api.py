import pytest

from matching.models import Order
from tests.support import in_thread, refusal_in
from tests.venue import MILLION

ORDER = {"client_id": "a", "book": "spot", "side": "buy", "price": "3700.00", "amount": MILLION}


@pytest.fixture
def market(venue):
    venue.at("09:00")
    venue.drain()
    venue.start_engine()
    return venue


def send(venue, code, **terms):
    return venue.api(f"{code}.trader").post("/api/v1/orders/", ORDER | terms)


@pytest.mark.parametrize(
    ("book", "value_date"),
    [("spot", "10"), ("next_day_1", "11"), ("next_day_2", "12"), ("next_day_3", "13")],
)
def test_orders_trade_at_the_resting_price_on_every_book(market, book, value_date):
    assert send(market, "CEIB", book=book).json()["status"] == "open"
    answer = send(market, "ROBL", book=book, side="sell", price="3699.00")
    assert (answer.status_code, answer.json()["status"]) == (201, "filled")
    (trade,) = answer.json()["trades"]
    assert (trade["price"], trade["amount"], trade["counterparty"]) == ("3700.00", MILLION, "CEIB")
    assert trade["value_date"] == f"2026-03-{value_date}"
    assert len(trade["code"]) <= 10
    assert (
        market.api("ceib.backoffice").get("/api/v1/trades/").json()["results"][0]["side"] == "buy"
    )
    assert market.api("guad.trader").get("/api/v1/trades/").json() == {"results": [], "next": None}
    assert market.api("guad.trader").get(f"/api/v1/trades/{trade['code']}/").status_code == 404


def test_trades_clear_while_there_is_room_then_go_bilateral_then_stop(market):
    for name, millions in (("a", 5), ("b", 20), ("c", 1)):
        send(market, "CEIB", client_id=name, amount=millions * MILLION)
    order = send(market, "ROBL", side="sell", amount=26 * MILLION).json()
    assert [(t["amount"] // MILLION, t["cleared"]) for t in order["trades"]] == [
        (5, True),
        (20, False),
    ]
    assert (order["status"], order["remaining"]) == ("open", MILLION)


def test_the_same_client_id_gives_the_same_order_even_in_a_race_or_after_the_close(market):
    answers = [f.result() for f in [in_thread(lambda: send(market, "CEIB")) for _ in range(6)]]
    assert sorted(answer.status_code for answer in answers) == [200] * 5 + [201]
    market.at("13:30")
    again = send(market, "CEIB")
    assert (again.status_code, again.json()["id"]) == (200, Order.objects.get().pk)
    assert send(market, "CEIB", client_id="b").json()["code"] == "market_closed"


@pytest.mark.parametrize(
    ("terms", "status", "code"),
    [
        ({"amount": 100}, 400, "bad_amount"),
        ({"amount": "250.000"}, 400, "invalid"),
        ({"price": "3700.001"}, 400, "invalid"),
        ({"price": "NaN"}, 400, "invalid"),
        ({"price": "-3700"}, 400, "bad_price"),
        ({"price": "3811.01"}, 409, "price_band"),
        ({"price": "3588.99"}, 409, "price_band"),
        ({"all_or_nothing": True}, 400, "invalid"),
        ({"member": "ROBL"}, 400, "invalid"),
        ({"client_id": "\x00"}, 400, "invalid"),
    ],
    ids=str,
)
def test_a_bad_order_is_refused_and_not_stored(venue, terms, status, code):
    venue.at("09:00")
    answer = send(venue, "CEIB", **terms)
    assert (answer.status_code, answer.json()["code"]) == (status, code)
    assert not Order.objects.exists()


def test_the_band_includes_its_edge_and_follows_the_last_spot_trade(market):
    send(market, "CEIB", price="3811.00")
    send(market, "ROBL", side="sell", price="3811.00")
    assert market.api("ceib.trader").get("/api/v1/status/").json()["reference_price"] == "3811.00"
    assert send(market, "CEIB", client_id="b", price="3900.00").status_code == 201


def test_only_its_member_reads_or_cancels_an_order(market):
    url = f"/api/v1/orders/{send(market, 'CEIB').json()['id']}/"
    other, own = market.api("robl.trader"), market.api("ceib.trader")
    assert (other.get(url).status_code, other.delete(url).status_code) == (404, 404)
    row = {"price": "3700.00", "visible": MILLION, "order": None, "member": None}
    assert other.get("/api/v1/books/spot/").json()["buy"][0].items() >= row.items()
    assert own.get("/api/v1/books/spot/").json()["buy"][0]["member"] == "CEIB"
    assert [own.delete(url).json()["status"] for _ in range(2)] == ["cancelled"] * 2
    assert other.get("/api/v1/books/spot/").json()["buy"] == []


def test_a_filled_order_cannot_be_cancelled(market):
    url = f"/api/v1/orders/{send(market, 'CEIB').json()['id']}/"
    send(market, "ROBL", side="sell")
    assert refusal_in(market.api("ceib.trader").delete(url)) == (409, "not_open")


def test_a_batch_answers_each_order_in_turn(market):
    orders = [ORDER, ORDER, ORDER | {"client_id": "b", "amount": 1}, 7, ORDER | {"client_id": "c"}]
    trader = market.api("ceib.trader")
    results = trader.post("/api/v1/orders/batch/", {"orders": orders}).json()["results"]
    assert [result["http_status"] for result in results] == [201, 200, 400, 400, 201]
    assert refusal_in(trader.post("/api/v1/orders/batch/", {"orders": [ORDER] * 101})) == (
        400,
        "invalid orders",
    )


def test_with_the_engine_away_an_order_is_stored(venue):
    venue.at("09:00")
    answer = send(venue, "CEIB")
    assert (answer.status_code, answer.json()["status"]) == (202, "pending")
