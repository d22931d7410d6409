"""Questioned orders and prices, a member's caps, its kill switch, and the price alarm."""

import re
import threading
from datetime import date
from functools import partial
from itertools import count

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from matching import alarm
from matching.models import Order, Trade
from matching.services import guards
from setfx.core import clock
from tests.support import eventually, in_thread, refusal_in
from tests.venue import MILLION

_ids = count()


def send(venue, route="orders", who="ceib.trader", **terms):
    usual = {"book": "spot", "side": "buy", "price": "3700.00", "amount": MILLION}
    body = usual | {"client_id": f"g{next(_ids)}"} | terms
    return venue.api(who).post(
        f"/api/v1/{route}/", {k: v for k, v in body.items() if v is not None}
    )


@pytest.fixture
def ladder(venue):
    venue.at("09:00")
    for price in ("3700.00", "3711.10", "3711.11"):
        venue.order("ROBL", "sell", price)
    venue.order("ROBL", "buy", "3690.00")
    venue.start_engine()


@pytest.mark.parametrize(
    ("terms", "said"),
    [
        ({"price": "3790.00"}, None),
        ({"price": "3790.00", "amount": 2 * MILLION}, None),  # exactly 0.3 % away
        ({"price": "3790.00", "amount": 3 * MILLION}, "3 trades, up to 3,711.11"),
        ({"price": "3790.00", "amount": 4 * MILLION}, "USD 1,000,000 would rest at 3,790.00"),
        (
            {
                "price": "3790.00",
                "amount": 4 * MILLION,
                "all_or_none": True,
                "time_in_force": "ioc",
            },
            None,
        ),
        ({"side": "sell", "price": "3600.00", "amount": 2 * MILLION}, "2.44 % below"),
        ({"price": "3600.00", "amount": 20 * MILLION}, None),
        ({"price": "3600.00", "amount": 20_250_000}, "more than USD 20,000,000"),
        ({"route": "sweeps", "price": "3790.00", "amount": 4 * MILLION}, "up to 3,711.11"),
        ({"route": "calls", "price": "3790.00", "seconds": 60}, "would trade at 3,790.00"),
    ],
)
def test_the_api_enters_a_doubtful_order_and_says_why_it_is(venue, ladder, terms, said):
    answer, again = (send(venue, client_id="one", **terms) for _ in range(2))
    assert (answer.status_code, again.status_code) == (201, 200)
    warnings = answer.json()["warnings"]
    assert warnings == again.json()["warnings"]
    assert said in warnings[0] if said else warnings == []


def ticked(page):
    return {"is_no_slip": re.search(r'name="is_no_slip" value="(\w+)"', page.text)[1]}


def test_a_page_asks_until_its_box_is_ticked_for_those_very_terms(venue, ladder):
    browser, url = venue.browser("ceib.trader"), "/trading/spot/order/"
    form = {
        "client_id": "1",
        "side": "buy",
        "price": "3790",
        "amount": 3 * MILLION,
        "time_in_force": "day",
    }
    asked, again = browser.post(url, form), browser.post(url, form)
    other_terms = browser.post(url, form | ticked(asked) | {"amount": 30 * MILLION})
    assert [refusal_in(page) for page in (asked, again, other_terms)] == [(409, "questioned")] * 3
    assert not Order.objects.filter(member__code="CEIB")
    assert browser.post(url, form | ticked(asked)).status_code == 302
    assert Trade.objects.count() == 3


def test_an_amendment_is_questioned_like_an_order(venue, ladder):
    pk = send(venue, price="3680.00", amount=3 * MILLION).json()["id"]
    form = {"price": "3790", "amount": 3 * MILLION, "shown_amount": 3 * MILLION}
    page = venue.browser("ceib.trader").post(f"/trading/spot/orders/{pk}/amend/", form)
    assert "3 trades, up to" in page.text
    amended = venue.api("ceib.trader").patch(f"/api/v1/orders/{pk}/", {"price": "3790.00"}).json()
    assert (amended["filled"], len(amended["warnings"])) == (3 * MILLION, 1)


def test_a_registration_and_its_confirmation_are_questioned_by_price_and_by_points(venue):
    venue.at("09:00")
    venue.forward("CEIB", "ROBL", "19.00")
    venue.run_until("09:00", date(2026, 3, 11))
    ndf = {"product": "ndf", "tenor": "1M"}
    for terms, said in [
        ({"price": "3711.10"}, None),
        ({"price": "3900.00"}, "5.41 % from the reference price, 3,700.00"),
        (ndf | {"price": "3720.90", "points": "20.90"}, None),
        (ndf | {"price": "3720.91", "points": "20.91"}, "the last curve has 19.00"),
        (ndf | {"price": "3739.00", "points": "19.00"}, "less its points, 3,720.00"),
    ]:
        body = {"product": "spot", "side": "buy", "amount": 5, "counterparty": "GUAD"} | terms
        registered = venue.api("ceib.trader").post("/api/v1/trades/", body).json()
        page = venue.browser("guad.trader").post(f"/trades/{registered['code']}/confirm/")
        assert page.status_code == (409 if said else 302)
        assert said in registered["warnings"][0] if said else registered["warnings"] == []
        if said:
            confirmed = venue.ask("confirm", registered["code"], "GUAD").json()
            assert confirmed["warnings"] == registered["warnings"]


def test_a_file_of_trades_is_questioned_too(venue):
    venue.at("09:00")
    browser = venue.browser("ceib.trader")
    rows = b"Producto,Punta,Monto,Precio,Contraparte\nspot,compra,500,3900.00,GUAD\n"
    preview = browser.post("/trades/import/", {"file": SimpleUploadedFile("a.csv", rows)})
    assert "Trade 1 of the file: The price, 3,900.00" in preview.text
    form = {"deals": preview.context["form"].data["deals"]}
    assert refusal_in(browser.post("/trades/import/apply/", form)) == (409, "questioned")
    assert browser.post("/trades/import/apply/", form | ticked(preview)).status_code == 302
    assert Trade.objects.count() == 1


def test_a_reference_price_is_questioned_beyond_the_band_and_refused_if_a_digit_slipped(venue):
    def put(price, **more):
        body = {"price": price, "reason": "x"} | more
        return venue.api("operator").put("/api/v1/reference-price/", body).json()

    assert put("3811.00")["warnings"] == []
    assert "3.44 %" in put("3680.00")["warnings"][0]
    assert put("367.07")["code"] == put("7360.01")["code"] == "unconfirmed_price"
    assert put("367.07", confirm=True)["reference_price"] == "367.07"
    browser, url = venue.browser("operator"), "/admin/matching/referenceprice/add/"
    asked = browser.post(url, form := {"price": "3670.70", "reason": "x"})
    assert refusal_in(asked) == (409, "questioned")
    assert browser.post(url, form | ticked(asked)).status_code == 302


def test_caps_refuse_by_every_route_but_never_a_reduction(venue, ladder):
    resting = send(venue, price="3680.00", amount=5 * MILLION).json()["id"]
    risk, trader = venue.api("ceib.risk"), venue.api("ceib.trader")
    risk.put("/api/v1/order-caps/", {"max_amount": 2 * MILLION})
    risk.put("/api/v1/order-caps/", {"trader": "ceib.trader", "max_distance": "0.20"})
    offers = trader.get("/api/v1/books/spot/").json()["sell"]
    row = {"book": None, "side": None, "price": None}

    def amend(**terms):
        return trader.patch(f"/api/v1/orders/{resting}/", terms).json().get("code")

    for route, more in [("orders", {}), ("sweeps", {}), ("calls", {"seconds": 60})]:
        assert send(venue, route, amount=3 * MILLION, **more).json()["code"] == "amount_cap"
        assert send(venue, route, price="3692.59", **more).json()["code"] == "price_cap"
    hit = send(venue, "hits", ref=offers[0]["ref"], amount=3 * MILLION, **row)
    down = send(venue, "sweeps/accumulated", ref=offers[1]["ref"], amount=None, **row)
    assert (hit.json()["code"], down.json()["code"]) == ("amount_cap", "price_cap")
    assert (amend(amount=6 * MILLION), amend(amount=4 * MILLION)) == ("amount_cap", None)
    assert send(venue, amount=2 * MILLION).status_code == 201
    assert send(venue, who="guad.trader", amount=3 * MILLION).status_code == 201
    unknown = risk.put("/api/v1/order-caps/", {"trader": "robl.trader", "max_amount": 1})
    assert unknown.json()["code"] == "unknown_trader"


def test_one_traders_switch_leaves_the_others_alone(venue, ladder):
    venue.hire("ceib.other", "trader", venue.member("CEIB"))
    own, others = (
        send(venue, who=who, price="3680.00").json()["id"] for who in ("ceib.trader", "ceib.other")
    )
    risk = venue.api("ceib.risk")
    assert risk.post("/api/v1/kill-switch/", {"trader": "ceib.trader"}).json()["stopped_at"]
    assert [Order.objects.get(pk=pk).why for pk in (own, others)] == ["kill_switch", ""]
    assert send(venue).json()["code"] == "kill_switch"
    assert send(venue, who="ceib.other", price="3680.00").status_code == 201
    assert "The kill switch is on" in venue.browser("ceib.trader").get("/trading/").text
    risk.delete("/api/v1/kill-switch/")
    assert refusal_in(send(venue)) == (409, "kill_switch")
    risk.delete("/api/v1/kill-switch/", {"trader": "ceib.trader"})
    assert send(venue).status_code == 201
    assert venue.faults() == []


def test_the_switch_holds_while_the_engine_is_down_even_if_it_is_lifted(venue):
    venue.at("09:00")
    resting = venue.order("CEIB", "sell")
    taking, waiting = venue.submit("ROBL", "buy"), venue.submit("CEIB", "sell")
    guards.submit_stop(actor=venue.user("ceib.risk"))
    guards.lift_stop(actor=venue.user("ceib.risk"))
    venue.run_until("17:16")
    states = [Order.objects.get(pk=order.pk).status for order in (resting, taking, waiting)]
    assert (states, Trade.objects.count()) == (["cancelled", "expired", "refused"], 0)
    assert venue.faults() == []


def test_with_parallel_clients_nothing_trades_once_the_switch_is_acknowledged(venue):
    venue.at("06:30")
    for pair in [("CEIB", "GUAD"), ("GUAD", "CEIB")]:
        venue.limit(*pair, 10**12)
    venue.at("09:00")
    venue.start_engine()
    risk, is_over = venue.api("ceib.risk"), threading.Event()

    def keep_sending(who, side):
        while not is_over.is_set():
            send(venue, who=who, side=side)

    senders = [("ceib.trader", "buy")] * 3 + [("guad.trader", "sell")] * 2
    clients = [in_thread(partial(keep_sending, *sender)) for sender in senders]
    try:
        for _ in range(3):
            made = Trade.objects.count()
            eventually(lambda made=made: Trade.objects.count() > made + 3)
            guards.submit_stop(actor=venue.user("ceib.risk"))
            made, sent = Trade.objects.count(), Order.objects.count()
            eventually(lambda sent=sent: Order.objects.count() > sent + 8)
            assert Trade.objects.count() == made
            assert not Order.objects.filter(member__code="CEIB", status__in=Order.LIVE)
            risk.delete("/api/v1/kill-switch/")
    finally:
        is_over.set()
        for client in clients:
            client.result()


@pytest.mark.parametrize(
    ("prices", "said"),
    [
        ({"09:00:00": ["3700.00"], "09:30:00": ["3737.00"]}, None),
        ({"09:00:00": ["3700.00"], "09:30:00": ["3737.01"]}, "from 3,700.00 to 3,737.01"),
        ({"09:00:00": ["3700.00", "3680.00", "3650.00"]}, "from 3,700.00 to 3,650.00"),
        ({"09:00:00": ["3720.00"], "09:00:50": ["3740.00"]}, "from 3,700.00 to 3,740.00"),
        ({"09:00:00": ["3720.00"], "09:01:10": ["3740.00"]}, None),
    ],
)
def test_operators_are_told_once_when_spot_moves_sharply(venue, prices, said):
    for at, each in prices.items():
        venue.at(at)
        for price in each:
            venue.submit("ROBL", "sell", price)
            venue.submit("CEIB", "buy", price)
        venue.drain()
        for _ in range(2):
            alarm.sound_if_moved(clock.now())
    assert [said in notice for notice in venue.notices("operator")] == ([True] if said else [])
