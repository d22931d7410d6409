"""A request that was received in time is never late, however long the venue then takes."""

from datetime import timedelta

import pytest

from curves.models import CorrectionOffer, Overdue, Publication
from curves.services import corrections
from matching.models import Trade
from setfx.core import in_hand
from setfx.core.locks import Lock
from setfx.schedule import runner
from tests.support import (
    eventually,
    having_waited,
    holding,
    in_thread,
    refusal_in,
    someone_waits_for_a_lock,
)
from tests.venue import MILLION, TODAY

TOMORROW = TODAY + timedelta(days=1)
QUOTES = {"quotes": [{"tenor": "1M", "side": "bid", "points": "19.00", "amount": 5 * MILLION}]}


def take_the_offer(venue):
    offer = CorrectionOffer.objects.get(status="open")
    proposed = corrections.propose_offered(offer=offer, actor=venue.user("operator"), reason="D")
    corrections.approve(correction=proposed, actor=venue.user("operator2"))
    assert not CorrectionOffer.objects.filter(status="open").exists()
    assert venue.faults() == []


def publish_at(venue, at):
    runner.run_step(venue.at(at).steps.get(name="final_curve").pk)


def two_forwards(venue, confirm):
    venue.run_until("12:50")
    venue.forward("CEIB", "GUAD", "150.00", tenor="9M")
    return venue.forward("CEIB", "ROBL", "152.00", 9 * MILLION, "9M", confirm=confirm)


def test_the_curve_waits_for_a_confirmation_that_came_in_time(venue):
    trade = two_forwards(venue, confirm=False)
    venue.at("12:59:53")
    with holding(Lock.CREDIT):
        confirming = in_thread(lambda: venue.ask("confirm", trade, "ROBL"))
        eventually(someone_waits_for_a_lock)
        # The broker's clock doesn't jump with the venue's, so the request is listed as older.
        with having_waited(12), in_hand.listed():
            publish_at(venue, "13:00:05")
        assert Publication.objects.first().stage == "preliminary"
    assert confirming.result().status_code == 200
    venue.run_steps()
    assert (venue.curve("9M")["points"], CorrectionOffer.objects.count()) == ("151.80", 0)
    assert venue.faults() == []


def test_after_ten_seconds_it_goes_out_and_the_confirmation_is_offered_as_a_correction(venue):
    trade = two_forwards(venue, confirm=False)
    venue.at("12:59:53")
    with having_waited(17), in_hand.listed(), holding(Lock.CREDIT):
        confirming = in_thread(lambda: venue.ask("confirm", trade, "ROBL"))
        eventually(someone_waits_for_a_lock)
        publish_at(venue, "13:00:10")
        assert venue.curve("9M")["points"] == "150.00"
    assert confirming.result().status_code == 200
    assert "See the correction" in venue.notices("operator")[-1]
    take_the_offer(venue)
    assert venue.curve("9M")["points"] == "151.80"
    assert Publication.objects.first().inputs.other_trades == ()


@pytest.mark.parametrize(
    ("verb", "terms", "points"),
    [
        ("annul", {}, "150.00"),
        ("terminate", {"price": "3850.00", "amount": 8 * MILLION}, "151.00"),
        ("modify", {"price": "3853.00"}, "150.00"),
        ("correct", {"amount": 3 * MILLION}, "151.50"),
    ],
)
def test_so_is_whatever_else_would_have_changed_it(venue, verb, terms, points):
    trade = two_forwards(venue, confirm=True)
    venue.ask(verb, trade, "CEIB", **terms)
    venue.run_until("13:00:30")
    assert venue.curve("9M")["points"] == "151.80"
    with having_waited(35):
        assert venue.ask(verb, trade, "ROBL", **terms).status_code == 200
    take_the_offer(venue)
    assert venue.curve("9M")["points"] == points


def test_a_confirmation_that_came_after_the_publication_is_offered_nowhere(venue):
    trade = two_forwards(venue, confirm=False)
    venue.run_until("13:00:30")
    with having_waited(25):
        assert venue.ask("confirm", trade, "ROBL").status_code == 200
    assert (venue.curve("9M")["points"], CorrectionOffer.objects.count()) == ("150.00", 0)


def test_a_trade_that_the_crossing_missed_changes_no_cross_that_was_booked(venue):
    venue.at("12:00")
    trade = venue.forward("CEIB", "GUAD", "20.00", 5 * MILLION, confirm=False)
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "19.20"))
    venue.quote("ROBL", ("1M", "ask", "18.80"))
    venue.run_until("12:27:30")
    with having_waited(160):
        assert venue.ask("confirm", trade, "GUAD").status_code == 200
    venue.run_until("13:00")
    assert (venue.curve()["points"], venue.faults()) == ("19.50", [])


def test_an_annulment_that_waits_for_a_lock_past_its_time_is_carried_out(venue):
    venue.at("10:00")
    code = venue.register("CEIB", counterparty="GUAD")
    venue.ask("annul", code, "CEIB")
    venue.at("10:14:55")
    with holding(Lock.CREDIT):
        annulling = in_thread(lambda: venue.ask("annul", code, "GUAD"))
        eventually(someone_waits_for_a_lock)
        venue.at("10:15:30")
    assert (annulling.result().status_code, venue.trade(code)["state"]) == (200, "annulled")


@pytest.mark.parametrize(("waited", "is_in_time"), [(40, True), (20, False)])
@pytest.mark.parametrize("verb", ["register", "confirm", "split", "terminate", "annul"])
def test_each_deadline_goes_by_the_receipt(venue, verb, waited, is_in_time):
    venue.at("16:45")
    trade = venue.forward("CEIB", "ROBL", "19.00", confirm=verb != "confirm")
    venue.run_until("17:00:30")
    terms = {"split": {"amounts": [1, MILLION - 1]}, "terminate": {"price": "3720.00"}}
    deal = {"product": "spot", "side": "buy", "amount": 1, "price": "3700.00"}
    with having_waited(waited):
        if verb == "register":
            deal["client"] = {"name": "Flores", "other_id": "1"}
            answer = venue.api("ceib.trader").post("/api/v1/trades/", deal)
        else:
            askers = ["ROBL"] if verb == "confirm" else ["CEIB", "ROBL"]
            answer = venue.ask(verb, trade, *askers, **terms.get(verb, {}))
    assert answer.status_code in ({200, 201} if is_in_time else {409}), answer.json()
    venue.run_until("17:16")
    assert venue.faults() == []


def test_an_annulment_finished_after_the_books_closed_restates_them_and_a_deal_is_refused(venue):
    venue.at("16:59")
    client = {"name": "Flores", "other_id": "1"}
    code = venue.register("CEIB", client=client)
    venue.run_until("17:20")
    sealed = venue.flat_file("CEIB").getvalue()
    deal = {"product": "spot", "side": "buy", "amount": 1, "price": "3700.00", "client": client}
    with having_waited(20 * 60 + 30):
        assert venue.ask("annul", code, "CEIB").status_code == 200
        late = venue.api("ceib.trader").post("/api/v1/trades/", deal)
    assert refusal_in(late) == (409, "registration_closed")
    assert (venue.report("bulletin"), venue.flat_file("CEIB").getvalue()) == ([], sealed)
    venue.run_until("10:00", TOMORROW)
    assert (venue.flat_file("CEIB", TOMORROW)["X-Records"], venue.faults()) == ("1", [])


@pytest.mark.parametrize(("waited", "status"), [(6, "refused"), (1, "filled")])
def test_an_order_s_staleness_counts_from_its_receipt(venue, waited, status):
    venue.at("10:00")
    venue.order("ROBL", "sell")
    with having_waited(waited):
        order = venue.order("CEIB", "buy", time_in_force="ioc")
    assert (order.status, Trade.objects.count()) == (status, status == "filled")


def test_so_does_an_amendment_s_and_a_cancellation_has_none(venue):
    venue.at("10:00")
    url = f"/api/v1/orders/{venue.order('CEIB', 'buy').pk}/"
    venue.start_engine()
    with having_waited(6):
        amended = venue.api("ceib.trader").patch(url, {"price": "3701.00"})
        assert refusal_in(amended) == (409, "stale")
        assert venue.api("ceib.trader").delete(url).json()["status"] == "cancelled"


@pytest.mark.parametrize(("at", "status"), [("12:25:08", 201), ("12:25:10", 409)])
def test_with_no_grace_the_window_s_close_waits_ten_seconds(venue, at, status):
    venue.enact(values={"curve_entry_grace": "0"}, effective_on=TOMORROW)
    venue.at(at, TOMORROW)
    with having_waited(12), in_hand.listed():
        venue.catch_up()
        answer = venue.api("ceib.trader").post("/api/v1/curve-submissions/", QUOTES)
    venue.catch_up()
    assert answer.status_code == status
    quotes = Publication.objects.get(day=TOMORROW).inputs.quotes
    assert (len(quotes), Overdue.objects.count()) == ((1, 0) if status == 201 else (0, 1))


@pytest.mark.parametrize(("has_closed", "status"), [(False, 201), (True, 409)])
def test_an_operator_s_entry_within_the_grace_stands_or_is_offered(venue, has_closed, status):
    (venue.run_until if has_closed else venue.at)("12:27:03")
    relay = {"member": "CEIB", "channel": "voice", "received_at": "12:24", "evidence": "Tape 7"}
    with having_waited(5):
        answer = venue.api("operator").post("/api/v1/curve-submissions/relayed/", QUOTES | relay)
    assert (answer.status_code, Overdue.objects.count()) == (status, has_closed)
