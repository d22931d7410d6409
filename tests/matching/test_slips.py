"""Old deals, midnight, drips, the band, and forms that are sent twice."""

import io
import json
from datetime import date, time

import pytest

from limits.models import LimitUse
from limits.selectors import credit_at
from matching.models import Order, Trade
from setfx.core import clock
from setfx.core.periods import moment
from tests.support import refusal_in, refused, setfx
from tests.venue import MILLION

TOMORROW = date(2026, 3, 11)


def test_a_deal_of_an_earlier_day_is_listed_apart_and_never_cleared(venue):
    venue.at("10:00")
    venue.register("CEIB", counterparty="ROBL")
    old = venue.register(
        "CEIB", counterparty="ROBL", price="3000.00", executed_at="2026-02-24T10:00"
    )
    due_today = {"product": "next_day", "tenor": "T+1", "executed_at": "2026-03-09T10:00"}
    venue.register("CEIB", counterparty="ROBL", **due_today)
    assert [trade.cleared for trade in Trade.objects.with_state().order_by("id")] == [
        True,
        False,
        True,
    ]
    assert "value date has passed" in venue.ask("clear", old, "CEIB").json()["detail"]
    for now in ("10:30", "17:15"):
        venue.run_until(now)
        assert [
            (r["Market"], r["Open"], r["Low"], r["Trades"]) for r in venue.report("bulletin")
        ] == [
            ("Spot", "3700.00", "3700.00", "1"),
            ("Late, from earlier days: Spot", "", "", "1"),
            ("Late, from earlier days: Next Day", "", "", "1"),
        ]
        assert [row["Trades"] for row in venue.report("trm")] == ["1"]
        assert venue.report("statement", member="CEIB")[0]["Average"] == "3700.00"


@pytest.mark.parametrize("terms", [{}, {"product": "ndf", "tenor": "1M", "points": "19.00"}])
def test_limit_given_back_after_midnight_goes_to_the_day_that_used_it(venue, terms):
    venue.limit("GUAD", "CEIB", MILLION)
    venue.enact(values={"registration_hours": "07:30-23:59"}, effective_on=TOMORROW)
    venue.at("23:55", TOMORROW)
    code = venue.register("CEIB", counterparty="GUAD", amount=40 * MILLION, **terms)
    pool_used = LimitUse.objects.get().pool
    venue.at("00:02", date(2026, 3, 12))
    assert venue.ask("annul", code, "CEIB", "GUAD").status_code == 200
    venue.run_until("09:00")
    assert [credit_at(pool, clock.now()).used("GUAD", "CEIB") for pool in ("spot", "forward")] == [
        0,
        0,
    ]
    venue.order("GUAD", "sell", amount=41 * MILLION)
    assert venue.order("CEIB", "buy", amount=41 * MILLION).filled == 0
    assert venue.order("CEIB", "buy").filled == MILLION
    whole_day = credit_at(pool_used, moment(TOMORROW, time.max), later_returns=True)
    assert (whole_day.used("GUAD", "CEIB"), venue.faults()) == (0, [])


def test_a_drip_of_too_many_peaks_is_refused_on_entry_and_on_amendment(venue):
    venue.enact(values={"lot": "1"}, effective_on=TOMORROW)
    venue.at("10:00", TOMORROW)
    with refused("too_many_peaks"):
        venue.submit("CEIB", "buy", amount=10_001, peak=1)
    drip = venue.order("CEIB", "buy", amount=10_000, peak=1)
    venue.start_engine()
    answer = venue.api("ceib.trader").patch(f"/api/v1/orders/{drip.pk}/", {"amount": 10_001}).json()
    assert (answer["code"], answer["parameter"]) == ("too_many_peaks", "max_peaks")
    assert Order.objects.values_list("status", "remaining").get() == ("open", 10_000)


@pytest.mark.parametrize(("rules", "refusals"), [({}, []), ({"max_peaks": 10}, ["too_many_peaks"])])
def test_a_journal_that_states_no_bound_on_peaks_has_none(rules, refusals):
    order = {"id": "1", "member": "CEIB", "book": "spot", "side": "buy", "price": "3700.00"}
    lines = [
        {"type": "open", "members": ["CEIB"], "rules": {"lot": 1} | rules},
        {"type": "order", "amount": MILLION, "peak": 1} | order,
    ]
    outcome = json.loads(setfx("replay", "-", stdin="\n".join(map(json.dumps, lines))).stdout)
    assert [refusal["code"] for refusal in outcome["refused"]] == refusals


@pytest.mark.parametrize("way", ["hit", "accumulated sweep", "sweep ticket"])
def test_the_band_never_refuses_a_row_shown_as_dealable(venue, way):
    venue.at("10:00")
    venue.order("GUAD", "sell", "3700.00")
    venue.order("ROBL", "buy", "3589.00")
    venue.order("CEIB", "sell", "3589.00")
    venue.start_engine()
    trader = venue.api("ceib.trader")
    (row,) = trader.get("/api/v1/books/spot/").json()["sell"]
    terms = {"client_id": "net", "side": "buy", "price": row["price"], "amount": MILLION}
    assert row["dealable"]
    assert trader.post("/api/v1/sweeps/", terms | {"book": "spot"}).json()["code"] == "price_band"
    ticket = f"/trading/spot/sweep/{row['ref']}/"
    assert refusal_in(venue.browser("ceib.trader").post(ticket, terms | {"price": "3701.00"})) == (
        409,
        "price_band",
    )
    if way == "hit":
        trader.post("/api/v1/hits/", {"client_id": "1", "ref": row["ref"], "amount": MILLION})
    elif way == "accumulated sweep":
        trader.post("/api/v1/sweeps/accumulated/", {"client_id": "1", "ref": row["ref"]})
    else:
        venue.browser("ceib.trader").post(ticket, terms)
    assert str(Trade.objects.first().price) == "3700.00"


DEAL = {"product": "ndf", "side": "buy", "amount": "1000000", "price": "3719.00", "tenor": "1M"}
DEAL |= {"name": "Flores", "other_id": "1", "reference": "one form"}


@pytest.mark.parametrize(
    "change", [{"amount": "2000000"}, {"side": "sell"}, {"tenor": "2M"}, {"other_id": "2"}]
)
def test_the_registration_form_sent_again_with_other_terms_says_so(venue, change):
    venue.at("10:00")
    browser = venue.browser("ceib.trader")
    assert [browser.post("/trades/register/", DEAL).status_code for _ in "ab"] == [302, 302]
    again = browser.post("/trades/register/", DEAL | change)
    assert f"already registered {Trade.objects.get()}, with other terms" in again.text
    fresh = {"reference": again.context["form"]["reference"].value()}
    assert browser.post("/trades/register/", DEAL | change | fresh).status_code == 302
    assert Trade.objects.count() == 2


def test_a_file_whose_reference_has_other_terms_is_refused(venue):
    venue.at("10:00")
    venue.register("CEIB", counterparty="ROBL", reference="R1")
    file = b"Producto;Punta;Monto;Precio;Contraparte;Referencia\nSpot;Compra;2000000;3700;ROBL;R1"
    answer = venue.browser("ceib.trader").post("/trades/import/", {"file": io.BytesIO(file)})
    assert "already has this reference, with other terms" in answer.text


def test_an_order_ticket_sent_again_with_other_terms_says_so(venue):
    venue.at("10:00")
    venue.start_engine()
    order = {"client_id": "1", "side": "buy", "price": "3700.00", "amount": "250000"}
    browser, order["time_in_force"] = venue.browser("ceib.trader"), "day"
    assert [browser.post("/trading/spot/order/", order).status_code for _ in "ab"] == [302, 302]
    again = browser.post("/trading/spot/order/", order | {"price": "3701.00"})
    assert f"already sent order {Order.objects.get()}, with other terms" in again.text
