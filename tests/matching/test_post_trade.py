"""Moves to clearing, annulments and splits."""

from datetime import date

import pytest

from limits.models import LimitUse
from limits.selectors import credit_at
from matching.engine.replay import replay
from matching.models import Consent, Trade, TradeEvent
from matching.selectors.market import reference_price
from setfx.core import clock
from tests.support import in_thread
from tests.venue import MILLION, TODAY

BOTH = ("CEIB", "ROBL")
CLIENT = {"name": "Flores S.A.S.", "other_id": "P-1"}


@pytest.fixture
def market(venue):
    venue.at("09:00")
    return venue


@pytest.fixture
def bilateral(market):
    """A trade that found no clearing room, which an annulment has since freed."""
    first, second = (trade(market, amount * MILLION) for amount in (5, 2))
    market.ask("annul", first, *BOTH)
    return second


def trade(venue, amount, seller="ROBL", price="3700.00"):
    venue.order("CEIB", "buy", price, amount)
    venue.order(seller, "sell", price, amount)
    return Trade.objects.latest("id").code


def rooms(pool="spot"):
    credit = credit_at(pool, clock.now())
    return credit.room(*BOTH) // MILLION, credit.clearing_room(*BOTH) // MILLION


def story(code):
    return [event.kind for event in TradeEvent.objects.filter(trade__code=code).order_by("id")]


def everything():
    return [list(model.objects.values()) for model in (Trade, TradeEvent, Consent, LimitUse)]


def race(*requests):
    return sorted(done.result().status_code for done in [in_thread(r) for r in requests])


def test_a_trade_moves_to_clearing_once_both_ask(market, bilateral):
    assert market.ask("clear", bilateral, "CEIB", "CEIB").status_code == 202
    assert rooms() == (18, 5)
    inboxes = [market.api(f"{code}.trader").get("/api/v1/inbox/").json() for code in BOTH]
    assert [[r["trade"] for r in inbox["requests"]] for inbox in inboxes] == [[], [bilateral]]

    done = market.ask("clear", bilateral, "ROBL")
    assert (done.status_code, done.json()["cleared"]) == (200, True)
    assert rooms() == (20, 3)
    assert market.ask("clear", bilateral, "ROBL").json()["code"] == "cannot_clear"
    market.ask("annul", bilateral, *BOTH)
    assert (rooms(), story(bilateral)) == ((20, 5), ["made", "cleared", "annulled"])


def test_a_refusal_changes_nothing(market, bilateral):
    too_big, not_clearing = trade(market, 6 * MILLION), trade(market, MILLION, "GUAD")
    forward = market.forward(*BOTH, "19.00").code
    market.ask("split", forward, "CEIB", amounts=[400_000, 600_000])
    before = everything()
    answers = [
        market.ask("clear", too_big, "CEIB"),
        market.ask("clear", not_clearing, "CEIB"),
        market.ask("clear", forward, "CEIB"),
        market.ask("annul", bilateral, "GUAD"),
        market.ask("split", bilateral, "CEIB", amounts=[MILLION, MILLION]),
        market.ask("split", forward, "ROBL", amounts=[500_000, 500_000]),
        market.ask("split", forward, "ROBL", amounts=[500_000, 499_999]),
        market.ask("split", forward, "ROBL", amounts=[MILLION]),
    ]
    assert [(answer.status_code, answer.json()["code"]) for answer in answers] == [
        (409, "no_clearing_room"),
        (409, "cannot_clear"),
        (409, "cannot_clear"),
        (404, "not_found"),
        (409, "cannot_split"),
        (409, "amounts_differ"),
        (400, "bad_amounts"),
        (400, "bad_amounts"),
    ]
    market.at("09:00", date(2026, 3, 11))
    assert market.ask("clear", bilateral, "CEIB").json()["code"] == "cannot_clear"
    assert everything() == before


def test_a_trade_that_cannot_clear_is_told_why(market, bilateral):
    causes = {
        trade(market, MILLION): "already in clearing",
        trade(market, MILLION, "GUAD"): "GUAD is not a clearing member",
        market.forward(*BOTH, "19.00").code: "Only a Spot or Next Day",
        market.register("CEIB", client=CLIENT): "with a client",
        bilateral: "until 2026-03-10 17:00:00",
    }
    market.at("17:00")
    for code, cause in causes.items():
        refusal = market.ask("clear", code, "CEIB").json()
        assert (refusal["code"], cause in refusal["detail"]) == ("cannot_clear", True)


def test_the_engine_counts_registrations_and_what_annulments_give_back(market):
    registered = market.register("CEIB", counterparty="GUAD", amount=25 * MILLION)
    assert market.user("guad.risk").notices.exists()  # it overdraws the limit
    market.order("CEIB", "buy")
    assert market.order("GUAD", "sell", time_in_force="ioc").filled == 0
    market.ask("annul", registered, "CEIB", "GUAD")
    assert market.order("GUAD", "sell").filled == MILLION
    journal = market.api("compliance").get(f"/api/v1/journals/{TODAY}/").getvalue().decode()
    assert [made["seller"] for made in replay(journal)["trades"]] == ["GUAD"]


def test_a_cut_stays_a_cut_and_an_annulled_trade_sets_no_price(market):
    code = trade(market, 6 * MILLION, price="3710.00")
    market.cut(*BOTH)
    assert market.ask("annul", code, *BOTH).json()["state"] == "annulled"
    assert (rooms()[0], reference_price(clock.now())) == (0, 3700)


def test_both_must_ask_to_annul_within_fifteen_minutes(market):
    code = trade(market, MILLION)
    market.at("09:14:50")
    assert market.ask("annul", code, "CEIB").status_code == 202
    market.at("09:15:10")
    assert market.ask("annul", code, "ROBL").json()["code"] == "too_late"
    assert market.api("robl.trader").get("/api/v1/inbox/").json()["requests"] == []


def test_a_late_registration_can_be_annulled_for_as_long_as_any_other(market):
    late, prompt = (
        market.register("CEIB", client=CLIENT, executed_at=f"{TODAY}T{at}:00-05:00")
        for at in ("08:00", "08:50")
    )
    market.at("09:10")
    assert market.ask("annul", late, "CEIB").json()["state"] == "annulled"
    assert market.ask("annul", prompt, "CEIB").json()["code"] == "too_late"


def test_a_request_that_is_dropped_must_be_made_again(market):
    code = trade(market, MILLION)
    market.ask("annul", code, "CEIB")
    dropped = market.api("robl.trader").delete(f"/api/v1/trades/{code}/requests/annul/")
    assert [request["status"] for request in dropped.json()["requests"]] == ["dropped"]
    assert market.ask("annul", code, "ROBL").status_code == 202


def test_fractions_take_the_place_of_a_trade_and_move_no_limit(market):
    original = market.forward(*BOTH, "19.00", 3 * MILLION)
    market.at("09:00", date(2026, 3, 12))
    uses = LimitUse.objects.count()
    market.ask("split", original.code, "CEIB", amounts=[MILLION, 2 * MILLION])
    done = market.ask("split", original.code, "ROBL", amounts=[2 * MILLION, MILLION]).json()
    assert (done["state"], [f["amount"] for f in done["fractions"]]) == (
        "split",
        [2 * MILLION, MILLION],
    )
    for fraction in done["fractions"]:
        assert (fraction["fraction_of"], fraction["executed_at"][:10]) == (
            done["code"],
            "2026-03-12",
        )
        assert all(fraction[t] == done[t] for t in ("price", "value_date", "buyer", "points"))
    assert LimitUse.objects.count() == uses
    assert list(Trade.objects.new_business()) == [original]

    first, second = (fraction["code"] for fraction in done["fractions"])
    assert market.ask("annul", first, "CEIB").json()["code"] == "too_late"
    leaves = market.ask("split", first, *BOTH, amounts=[1, 1_999_999]).json()["fractions"]
    page = market.browser("ceib.trader").get(f"/trades/{leaves[0]['code']}/").text
    assert all(code in page for code in (original.code, first, second, leaves[1]["code"]))
    market.at("09:00", original.value_date)
    assert (
        market.ask("split", second, "CEIB", amounts=[1, 999_999]).json()["code"] == "cannot_split"
    )


def test_annulling_and_clearing_at_once_leave_one_outcome(market, bilateral):
    for verb in ("annul", "clear"):
        market.ask(verb, bilateral, "CEIB")
    race(*(lambda verb=verb: market.ask(verb, bilateral, "ROBL") for verb in ("annul", "clear")))
    assert story(bilateral) in (["made", "annulled"], ["made", "cleared", "annulled"])
    assert rooms() == (20, 5)
    assert not Consent.objects.filter(status="asked")


def test_of_two_splits_at_once_only_one_happens(market):
    code = market.register("CEIB", product="ndf", tenor="1M", client=CLIENT)
    halves, thirds = [500_000] * 2, [333_333, 333_333, 333_334]
    asks = [lambda a=a: market.ask("split", code, "CEIB", amounts=a) for a in (halves, thirds)]
    assert race(*asks) == [200, 409]
    assert sorted(Trade.objects.exclude(code=code).values_list("amount", flat=True)) in (
        halves,
        thirds,
    )


def test_the_same_request_twice_at_once_counts_once(market):
    code = trade(market, 6 * MILLION)
    assert race(*[lambda: market.ask("annul", code, "CEIB")] * 2) == [202, 202]
    assert race(*[lambda: market.ask("annul", code, "ROBL")] * 2) == [200, 409]
    assert (story(code), rooms()) == (["made", "annulled"], (20, 5))


def test_the_final_curve_leaves_out_what_was_annulled_before_it(market):
    market.at("12:20")
    kept, annulled = (market.forward(*BOTH, points) for points in ("19.00", "21.00"))
    market.quote("CEIB", ("2M", "bid", "38.00"))
    market.quote("GUAD", ("2M", "ask", "38.00"))
    market.at("12:27")
    market.catch_up()
    market.ask("annul", annulled.code, *BOTH)
    market.ask("annul", Trade.objects.get(tenor="2M").code, "CEIB", "GUAD")
    market.ask("split", kept.code, *BOTH, amounts=[500_000, 500_000])

    def points():
        tenors = market.api().get(f"/api/v1/curves/{TODAY}/").json()["tenors"]
        return tenors["1M"]["points"], tenors["2M"]["points"]

    assert points() == ("20.00", "38.00")
    market.at("13:00")
    market.catch_up()
    assert points() == ("19.00", None)
