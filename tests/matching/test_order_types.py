from itertools import count

import pytest

from matching.models import Order, Trade
from setfx.audit.models import Event
from setfx.members.services.users import change_user
from tests.support import eventually, refusal_in
from tests.venue import MILLION

_names = count()


@pytest.fixture
def market(venue):
    """Offers: GUAD's at 3700, for which CEIB has no room; then ROBL's at 3701 and 3703."""
    venue.limit("GUAD", "CEIB", 0)
    venue.at("09:00")
    for code, price, millions in (("GUAD", "3700", 1), ("ROBL", "3701", 1), ("ROBL", "3703", 2)):
        venue.order(code, "sell", price, millions * MILLION)
    venue.start_engine()
    return venue


def post(venue, path, code="CEIB", **body):
    return venue.api(f"{code}.trader").post(
        f"/api/v1/{path}/", {"client_id": f"t{next(_names)}", **body}
    )


def offers(venue, code="CEIB"):
    return venue.api(f"{code}.trader").get("/api/v1/books/spot/").json()["sell"]


def test_the_book_has_running_figures_and_says_what_can_be_dealt(market):
    rows = [
        (r["average"], r["total"] // MILLION, r["dealable"], r["member"]) for r in offers(market)
    ]
    assert rows == [
        ("3700.00", 1, False, None),
        ("3700.50", 2, True, None),
        ("3701.75", 4, True, None),
    ]
    assert [(r["dealable"], r["member"]) for r in offers(market, "GUAD")][:2] == [
        (False, "GUAD"),
        (True, None),
    ]


def test_a_hit_takes_only_the_first_dealable_order(market):
    unreachable, first, second = (row["ref"] for row in offers(market))
    for ref in (unreachable, second):
        assert post(market, "hits", ref=ref, amount=MILLION).json()["code"] == "not_first"
    hit = post(market, "hits", ref=first, amount=3 * MILLION).json()
    assert (hit["status"], hit["filled"], hit["price"]) == ("cancelled", MILLION, "3701.00")
    assert post(market, "hits", ref=first, amount=MILLION).json()["code"] == "unknown_order"


def test_a_sweep_gets_what_its_preview_showed_or_nothing(market):
    sweep = {"book": "spot", "side": "buy", "price": "3703.00", "amount": 5 * MILLION}
    preview = market.api("ceib.trader").post("/api/v1/sweeps/preview/", sweep).json()
    assert preview == {
        "asked": 5 * MILLION,
        "available": 3 * MILLION,
        "highest": "3703.00",
        "average": "3702.33",
        "lowest": "3701.00",
    }
    assert post(market, "sweeps", **sweep, min_amount=4 * MILLION).json()["trades"] == []
    assert post(market, "sweeps", **sweep, min_amount=3 * MILLION).json()["filled"] == 3 * MILLION
    tape = market.api("guad.trader").get("/api/v1/books/spot/tape/").json()["results"]
    assert [(t["price"], len(t)) for t in tape] == [("3703.00", 3), ("3701.00", 3)]


def test_an_accumulated_sweep_is_for_the_dealable_amount_down_to_its_row(market):
    rows = offers(market)
    assert (
        post(market, "sweeps/accumulated", ref=rows[0]["ref"]).json()["code"] == "nothing_dealable"
    )
    sweep = post(market, "sweeps/accumulated", ref=rows[2]["ref"]).json()
    assert (sweep["status"], sweep["amount"], sweep["price"]) == ("filled", 3 * MILLION, "3703.00")


def test_an_amendment_counts_from_the_open_amount_and_can_trade(market):
    order = post(
        market, "orders", book="spot", side="buy", price="3701.00", amount=4 * MILLION
    ).json()
    url, trader = f"/api/v1/orders/{order['id']}/", market.api("ceib.trader")
    for change, status in [
        ({}, 400),
        ({"amount": 0}, 400),
        ({"price": "0"}, 400),
        ({"price": "3900.00"}, 409),
    ]:
        assert trader.patch(url, change).status_code == status
    assert refusal_in(market.api("operator").patch(url, {"amount": MILLION})) == (403, "forbidden")
    smaller = trader.patch(url, {"amount": MILLION}).json()
    assert (smaller["filled"], smaller["remaining"], smaller["amount"]) == (
        MILLION,
        MILLION,
        2 * MILLION,
    )
    dearer = trader.patch(url, {"price": "3703.00"}).json()
    assert (dearer["status"], [t["price"] for t in dearer["trades"]]) == (
        "filled",
        ["3701.00", "3703.00"],
    )
    assert refusal_in(trader.patch(url, {"amount": MILLION})) == (409, "not_open")


def test_cancel_all_touches_only_the_member_s_own(market):
    robl = market.api("robl.trader")
    robl.post("/api/v1/orders/cancel-all/", {"book": "next_day_1"})
    assert len(offers(market)) == 3
    assert robl.post("/api/v1/orders/cancel-all/").json() == {"done": True}
    assert [row["price"] for row in offers(market)] == ["3700.00"]


def test_an_operator_cancels_with_a_reason_and_the_member_is_told(market):
    url, operator = f"/api/v1/orders/{Order.objects.first().pk}/", market.api("operator")
    assert operator.delete(url).json()["code"] == "reason_required"
    assert operator.delete(f"{url}?reason=Asked by phone").json()["status"] == "cancelled"
    assert Event.objects.get(kind="order.cancelled").member == "ROBL"
    assert "Asked by phone" in str(market.user("robl.trader").notices.get())


def test_a_call_is_anonymous_apart_from_the_book_and_ends_by_the_clock(market):
    terms = {"book": "spot", "side": "buy", "price": "3705.00", "amount": 2 * MILLION}
    assert post(market, "calls", **terms, seconds=29).json()["code"] == "bad_call_seconds"
    call = post(market, "calls", **terms, seconds=60).json()
    assert (call["trades"], market.api("robl.trader").get("/api/v1/books/spot/").json()["buy"]) == (
        [],
        [],
    )
    (seen,) = market.api("robl.trader").get("/api/v1/calls/").json()["results"]
    assert (seen["buying"], seen["convener"]) == (2 * MILLION, None)

    join, url = f"calls/{call['id']}/join", f"/api/v1/orders/{call['id']}/"
    assert (
        post(market, join, "ROBL", side="sell", amount=MILLION).json()["trades"][0]["price"]
        == "3705.00"
    )
    assert market.api("ceib.trader").patch(url, {"amount": MILLION}).json()["code"] == "call_order"
    market.api("ceib.trader").delete(url)
    waiting = post(market, join, "ROBL", side="sell", amount=MILLION).json()
    assert (waiting["status"], Trade.objects.get().origin) == ("open", "call")

    market.at("09:01:30")
    assert post(market, join, "GUAD", side="buy", amount=MILLION).json()["code"] == "unknown_call"
    eventually(lambda: Order.objects.get(pk=waiting["id"]).status == "expired")


def test_calls_need_the_fixed_price_module(market):
    post(market, "calls", book="spot", side="buy", price="3700.00", amount=MILLION, seconds=60)
    call = Order.objects.first().pk
    market.api("operator").patch("/api/v1/members/ROBL/", {"modules": ["spot"], "reason": "x"})
    assert market.api("robl.trader").get("/api/v1/calls/").json()["results"] == []
    assert refusal_in(post(market, f"calls/{call}/join", "ROBL", side="sell", amount=MILLION)) == (
        403,
        "no_access",
    )


def test_a_member_s_screens_share_a_drawing_that_no_other_member_gets(venue):
    venue.at("10:00")
    venue.order("CEIB", "buy")

    def refresh(username, seen=""):
        live = {"HX-Request": "true"}
        return venue.browser(username).get("/trading/spot/", {"seen": seen}, headers=live)

    own = refresh("ceib.trader").text
    assert ("CEIB" in own, "CEIB" in refresh("robl.trader").text) == (True, False)
    seen = own.partition('name="seen" value="')[2].partition('"')[0]
    assert refresh("ceib.trader", seen).status_code == 204
    venue.order("ROBL", "sell", "3701.00")
    eventually(lambda: "3,701.00" in refresh("ceib.trader", seen).text)
    # A screen that another process has given a later drawing must not step back.
    assert refresh("ceib.trader", "29990101.0").status_code == 204


def test_a_screen_follows_what_the_engine_has_not_seen(venue):
    def screen():
        return trader.get("/trading/spot/", headers={"HX-Request": "true"}).text

    venue.at("10:00")
    trader = venue.browser("ceib.trader")
    venue.order("ROBL", "sell", "3701.00")
    venue.stop_engine()
    assert "undealable" not in screen()
    venue.cut("ROBL", "CEIB")
    assert "undealable" in screen()
    venue.api("operator").put("/api/v1/reference-price/", {"price": "3712.34", "reason": "Fixing"})
    assert "3,712.34" in screen()
    venue.at("13:00")
    assert ("Spot closed at 13:00" in screen(), "3,701.00" in screen()) == (True, False)


def test_a_screen_s_pass_skips_the_session_until_its_holder_loses_access(venue):
    def poll():
        return trader.get("/trading/spot/", {"seen": "0.0"}, headers={"HX-Request": "true"})

    venue.at("10:00")
    trader = venue.browser("ceib.trader")
    checked = poll()
    passed = eventually(lambda: "X-Request-ID" not in (answer := poll()) and answer)
    assert dict(passed.items()).keys() == dict(checked.items()).keys() - {"X-Request-ID"}
    assert "Bids" in passed.text
    change_user(
        user=venue.user("ceib.trader"), is_active=False, actor=venue.user("operator"), reason="Left"
    )
    venue.order("ROBL", "sell", "3701.00")

    def is_sent_to_log_in():
        answer = poll()
        assert "3,701.00" not in answer.text
        return "HX-Refresh" in answer

    eventually(is_sent_to_log_in)
