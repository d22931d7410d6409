"""A day on which inverted quotes trade at once; the product of a cross; and the month's end."""

import json
from datetime import date, time
from decimal import Decimal
from functools import partial

import pytest

from curves.method.submission import Entry
from curves.models import Publication
from curves.services import submissions
from curves.services.submissions import Relay
from matching.models import Trade
from matching.services.prices import set_reference_price
from setfx.core.money import MAX_AMOUNT
from setfx.core.periods import moment
from tests.states import kept_fixture
from tests.support import in_thread, setfx
from tests.venue import MILLION

DAY = date(2026, 3, 11)


@kept_fixture
def window(venue):
    venue.enact(
        values={"curve_crossing": "on_receipt", "curve_cross_product": "ndf"}, effective_on=DAY
    )
    venue.at("12:16", DAY)
    return venue


def crosses():
    made = Trade.objects.filter(origin="curve").order_by("id")
    return [
        (t.tenor, str(t.buyer), str(t.seller), str(t.points), t.amount // MILLION) for t in made
    ]


def send(venue, code, side, points, millions=5):
    quotes = [{"tenor": "1M", "side": side, "points": points, "amount": millions * MILLION}]
    return venue.api(f"{code}.trader").post("/api/v1/curve-submissions/", {"quotes": quotes}).json()


def test_inverted_quotes_trade_at_once_and_equal_ones_at_the_end(window):
    send(window, "CEIB", "bid", "19.00", 12)
    assert send(window, "GUAD", "ask", "19.00", 9)["crosses"] == []
    (code,) = send(window, "ROBL", "ask", "18.80")["crosses"]
    assert (window.trade(code)["product"], window.trade(code)["price"]) == ("ndf", "3718.90")
    assert "you bought USD 5,000,000 from ROBL at 18.90" in window.notices("ceib.backoffice")[-1]
    assert window.feed("ROBL")[0]["code"] == code
    window.api("robl.trader").delete("/api/v1/curve-submissions/standing/")
    window.run_until("13:00")
    assert crosses() == [("1M", "CEIB", "ROBL", "18.90", 5), ("1M", "CEIB", "GUAD", "19.00", 7)]
    assert (window.curve(on=DAY)["points"], window.faults()) == ("18.96", [])
    evidence = window.api("operator").get(f"/api/v1/curves/{DAY}/evidence/").content.decode()
    recomputed = json.loads(setfx("curve", "-", stdin=evidence).stdout)
    assert (recomputed["final"]["1M"], len(recomputed["crosses"])) == (window.curve(on=DAY), 2)


def test_a_later_submission_is_firm_again_within_the_room_and_each_cross_is_its_own(window):
    send(window, "CEIB", "bid", "19.00", 30)
    assert send(window, "ROBL", "ask", "18.80", 8)["warnings"] == []
    assert "firm for their whole amounts" in send(window, "ROBL", "ask", "18.00", 8)["warnings"][0]
    assert send(window, "ROBL", "ask", "18.00", 8)["crosses"] == []  # 16 of 20 million are used
    assert crosses() == [("1M", "CEIB", "ROBL", "18.90", 8), ("1M", "CEIB", "ROBL", "18.50", 8)]
    window.run_until("14:00")
    assert window.curve(on=DAY)["points"] == "18.70"
    shown = window.intervene(kind="annul_trades", trades=[Trade.objects.first().code])
    assert (shown["1M"], window.faults()) == (("18.70", "18.90"), [])


def test_a_cross_annulled_in_the_window_gives_its_room_back_and_leaves_the_curve(window):
    send(window, "CEIB", "bid", "19.00", 30)
    window.ask("annul", send(window, "ROBL", "ask", "18.00", 20)["crosses"][0], "CEIB", "ROBL")
    send(window, "ROBL", "ask", "19.00", 10)
    window.run_until("13:00")
    assert [cross[3:] for cross in crosses()] == [("18.50", 20), ("19.00", 10)]
    assert (window.curve(on=DAY)["points"], window.faults()) == ("19.00", [])


def test_a_cross_annulled_under_the_largest_limit_stops_no_curve(venue):
    venue.limit("CEIB", "ROBL", MAX_AMOUNT, pool="forward")
    venue.enact(values={"curve_crossing": "on_receipt"}, effective_on=DAY)
    venue.at("12:16", DAY)
    send(venue, "CEIB", "bid", "19.00", 30)
    venue.ask("annul", send(venue, "ROBL", "ask", "18.00")["crosses"][0], "CEIB", "ROBL")
    send(venue, "ROBL", "ask", "19.00")
    venue.run_until("13:00")
    assert (venue.curve(on=DAY)["points"], venue.faults()) == ("19.00", [])
    evidence = venue.api("operator").get(f"/api/v1/curves/{DAY}/evidence/")
    assert json.loads(evidence.content)["credit"]["CEIB"]["ROBL"] == MAX_AMOUNT + 5 * MILLION
    recomputed = json.loads(setfx("curve", "-", stdin=evidence.content.decode()).stdout)
    assert recomputed["final"]["1M"] == venue.curve(on=DAY)


def test_nothing_crosses_that_was_replaced_cut_suspended_or_traded_before(window):
    window.rewind(moment(DAY, time(9)))
    window.forward("CEIB", "ROBL", "30.00", tenor="2M")
    window.at("12:20")
    window.quote("CEIB", ("1M", "bid", "19.00"), ("2M", "bid", "31.00"))
    window.quote("ROBL", ("2M", "ask", "30.00"))
    earlier = Relay(window.member("ROBL"), "voice", time(12, 16), "Recording")
    inverted = [Entry("1M", "ask", Decimal(18), 5 * MILLION)]
    submissions.submit_quotes(source=inverted, via=earlier, actor=window.user("operator"))
    window.cut("GUAD", "CEIB")
    window.quote("GUAD", ("1M", "ask", "18.00"))
    window.suspend("CEIB")
    window.quote("ROBL", ("1M", "ask", "18.00"))
    window.run_until("13:00")
    assert (crosses(), window.faults()) == ([], [])


def test_a_cross_that_has_no_price_is_left_for_the_end_and_stops_nothing(window):
    set_reference_price(
        price=Decimal(1000), actor=window.user("operator"), reason="x", confirm=True
    )
    send(window, "CEIB", "bid", "-1200.00")
    assert send(window, "ROBL", "ask", "-1400.00")["crosses"] == []
    window.run_until("13:00")
    assert (Publication.objects.filter(day=DAY).count(), crosses(), window.faults()) == (2, [], [])


def test_submissions_sent_together_cross_each_amount_once(window):
    send(window, "CEIB", "bid", "19.00")
    racing = [in_thread(partial(send, window, code, "ask", "18.00")) for code in ("ROBL", "GUAD")]
    assert sorted(len(each.result()["crosses"]) for each in racing) == [0, 1]
    window.run_until("13:00")
    assert (len(crosses()), window.faults()) == (1, [])


@pytest.mark.parametrize(("rule", "two_months"), [("no", "2026-07-29"), ("yes", "2026-07-31")])
def test_from_a_months_last_spot_day_months_can_end_on_one(venue, rule, two_months):
    venue.enact(values={"end_of_month": rule, "lot": "1"})
    last = date(2026, 5, 29)  # a Friday
    venue.at("09:00", last)
    trade = venue.forward("CEIB", "ROBL", "38.00", tenor="2M")
    venue.run_until("13:00")
    details = venue.api().get(f"/api/v1/curves/{last}/").json()["details"]
    assert (str(trade.value_date), details["2M"]["date"]) == (two_months, two_months)
    assert (details["1W"]["date"], venue.curve("2M", last)["points"]) == ("2026-06-05", "38.00")
