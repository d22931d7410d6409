from datetime import date, time, timedelta

import pytest

from limits.selectors import credit_at
from matching.models import Trade
from setfx.core import clock
from setfx.core.periods import moment
from tests.support import having_waited, in_thread, refusal_in, refused
from tests.venue import MILLION, TODAY

TERMS = {"product": "ndf", "side": "sell", "amount": 1_234_567, "price": "3719.00"}
WITH_MEMBER = TERMS | {"counterparty": "ROBL", "maturity": "2026-04-10", "points": "19.00"}
CLIENT = {"name": "Flores S.A.S.", "nit": "800.197.268-4"}


@pytest.fixture
def market(venue):
    venue.at("09:00")
    return venue


def register(venue, body):
    return venue.api("ceib.trader").post("/api/v1/trades/", body)


def answer(venue, user, code, verb, **body):
    return venue.api(user).post(f"/api/v1/trades/{code}/{verb}/", body)


def room():
    return credit_at("forward", clock.now()).room("CEIB", "ROBL")


def test_a_trade_with_a_client_stands_at_once_and_uses_no_limit(market):
    done = register(market, TERMS | {"maturity": "2026-05-02", "client": CLIENT})
    assert (done.status_code, done.json()["state"], done.json()["tenor"]) == (201, "standing", "")
    assert done.json()["client"]["nit"] == "8001972684"
    assert market.api("robl.trader").get("/api/v1/trades/").json()["results"] == []
    assert room() == 20 * MILLION


def test_a_trade_between_members_binds_once_when_the_other_confirms(market):
    trade = register(market, WITH_MEMBER).json()
    assert (trade["state"], trade["tenor"], trade["seller"]) == ("unconfirmed", "1M", "CEIB")
    assert room() == 20 * MILLION
    assert trade["code"] in str(market.user("robl.backoffice").notices.get())
    assert refusal_in(answer(market, "ceib.backoffice", trade["code"], "confirm")) == (
        409,
        "own_registration",
    )
    assert answer(market, "guad.trader", trade["code"], "confirm").status_code == 404

    race = [
        in_thread(lambda: answer(market, "robl.trader", trade["code"], "confirm")) for _ in "ab"
    ]
    assert sorted(request.result().status_code for request in race) == [200, 409]
    assert room() == 20 * MILLION - 1_234_567
    assert refusal_in(answer(market, "ceib.trader", trade["code"], "decline", reason="Oops")) == (
        409,
        "not_unconfirmed",
    )


def test_a_declined_or_lapsed_trade_cannot_be_confirmed(market):
    declined, lapsed = (register(market, WITH_MEMBER).json()["code"] for _ in range(2))
    assert (
        answer(market, "robl.trader", declined, "decline", reason="Wrong price").status_code == 200
    )
    market.at("09:00", date(2026, 3, 11))
    for code, state in ((declined, "declined"), (lapsed, "lapsed")):
        assert refusal_in(answer(market, "robl.trader", code, "confirm")) == (
            409,
            "not_unconfirmed",
        )
        assert market.api("ceib.risk").get(f"/api/v1/trades/{code}/").json()["state"] == state
    for code, last in ((declined, "Declined"), (lapsed, "Never confirmed")):
        (story,) = market.browser("ceib.risk").get(f"/trades/{code}/").context["tables"]
        assert [row[1] for row in story.rows] == ["Registered, to be confirmed", last]
    assert story.rows[-1][0] == moment(TODAY, time(17))


def test_it_may_overdraw_a_limit_and_just_that_grantor_is_told(venue):
    venue.limit("ROBL", "CEIB", 90 * MILLION, "forward")
    venue.at("09:00")
    venue.forward("CEIB", "ROBL", "19.00", 25 * MILLION)
    assert room() == 0
    assert "overdrawn" in venue.user("ceib.risk").notices.get().texts["en"]
    assert not venue.user("robl.risk").notices.exists()


def test_after_a_cut_only_an_earlier_deal_can_be_registered(market):
    market.cut("ROBL", "CEIB")
    with refused("pair_cut"):
        market.forward("CEIB", "ROBL", "19.00")
    earlier = market.forward("CEIB", "ROBL", "19.00", executed_at=moment(TODAY, time(8, 50)))
    assert (earlier.state, earlier.late) == ("standing", False)
    assert market.forward("CEIB", "ROBL", "19.00", executed_at=moment(TODAY, time(8, 44))).late


def test_a_cut_that_waited_for_the_venue_counts_from_its_receipt(market):
    with having_waited(30):
        market.cut("ROBL", "CEIB")
    with refused("pair_cut"):
        market.forward("CEIB", "ROBL", "19.00", executed_at=clock.now() - timedelta(seconds=20))


def test_the_same_reference_registers_one_trade(market):
    statuses = [register(market, WITH_MEMBER | {"reference": "a"}).status_code for _ in range(2)]
    assert (statuses, Trade.objects.count()) == ([201, 200], 1)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"counterparty": "CEIB"}, "bad_counterparty"),
        ({"client": CLIENT}, "bad_counterparty"),
        ({"counterparty": None, "client": CLIENT | {"nit": "8001972685"}}, "invalid"),
        ({"counterparty": None, "client": {"name": "Flores"}}, "bad_client"),
        ({"maturity": "2026-03-10"}, "bad_maturity"),
        ({"maturity": None}, "bad_maturity"),
        ({"tenor": "2M"}, "bad_maturity"),
        ({"points": None}, "points_required"),
        ({"points": "3719.00"}, "bad_points"),
        ({"amount": 0}, "bad_amount"),
        ({"price": "1849.99"}, "bad_price"),
        ({"price": "7400.01"}, "bad_price"),
        ({"product": "swap", "points": None, "near_price": "370.00"}, "bad_near_price"),
        ({"executed_at": "2026-03-10T09:30:00-05:00"}, "bad_time"),
    ],
    ids=str,
)
def test_a_bad_registration_stores_nothing(market, change, code):
    done = register(market, {k: v for k, v in (WITH_MEMBER | change).items() if v is not None})
    assert (done.status_code, done.json()["code"], Trade.objects.count()) == (400, code, 0)


def test_a_slip_is_told_the_reference_price_but_a_price_off_the_market_stands(market):
    slip = register(market, WITH_MEMBER | {"price": "371.90"}).json()
    assert (slip["field"], "3,700.00" in slip["detail"]) == ("price", True)
    for price in ("1850.00", "7400.00"):
        assert register(market, WITH_MEMBER | {"price": price}).status_code == 201


@pytest.mark.parametrize(("at", "status"), [("07:29:50", 409), ("07:30", 201), ("17:00", 409)])
def test_registration_hours(venue, at, status):
    venue.at(at)
    assert register(venue, WITH_MEMBER).status_code == status


def test_a_maturity_past_the_calendar_is_told_so(market):
    done = register(market, WITH_MEMBER | {"maturity": "2226-04-10"}).json()
    assert (done["code"], "ends in 2090" in done["detail"]) == ("bad_maturity", True)
