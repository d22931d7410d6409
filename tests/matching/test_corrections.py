"""Corrections, and late requests."""

import io
from datetime import date
from functools import partial

import pytest
from django.db import transaction
from pypdf import PdfReader

from limits.selectors import credit_at
from matching.models import Consent, Trade
from reports.flat_file import layout
from reports.surveillance.models import Alert
from setfx.core import clock
from setfx.core.sql import query
from setfx.interventions.models import Intervention
from setfx.members.services import users
from tests.support import in_thread
from tests.venue import MILLION, TODAY

CLIENT = {"name": "Flores", "other_id": "1"}
TOMORROW = date(2026, 3, 11)


def used(pool="spot", grantor="CEIB", other="GUAD"):
    return credit_at(pool, clock.now()).used(grantor, other)


def test_a_correction_takes_its_trades_place_everywhere(venue):
    venue.at("09:00")
    old = venue.register("CEIB", counterparty="GUAD", price="3900.00", amount=2 * MILLION)
    venue.at("09:10")
    right = {"price": "3700", "amount": MILLION}
    assert [venue.ask("correct", old, "GUAD", **right).status_code for _ in range(2)] == [202] * 2
    inbox = venue.api("ceib.trader").get("/api/v1/inbox/").json()
    assert (inbox["requests"], inbox["changes"][0]["terms"]["price"]) == ([], "3700.00")
    other = venue.ask("correct", old, "CEIB", price="3701.00")
    assert "Price 3,900.00 → 3,700.00" in other.json()["detail"]
    done = venue.ask("correct", old, "CEIB", **right)
    assert (done.status_code, done.json()["state"]) == (200, "annulled")

    new = venue.trade(done.json()["replaced_by"])
    same = ("executed_at", "buyer", "seller", "late", "origin", "registrant", "value_date")
    assert [new[key] for key in same] == [done.json()[key] for key in same]
    assert (new["replaces"], new["price"], new["fraction_of"]) == (old, "3700.00", None)
    assert (used(), venue.report("bulletin")[0]["High"]) == (MILLION, "3700.00")
    keys = ("Clase_mensaje", "Codigo", "Causa", "Codigo_Relacionado", "Origen_Postura")
    records = layout.load().read(io.BytesIO(venue.flat_file("GUAD").getvalue()))
    assert [tuple(record[key] for key in keys) for record in records][1:] == [
        (50, old, "correction", new["code"], None),
        (5, new["code"], "correction", old, None),
    ]
    events = [row["Event"] for row in venue.report("regulator")]
    assert events[-2:] == ["Annulled by a correction", "Created by a correction"]
    pdf = venue.browser("guad.trader").get(f"/trades/{new['code']}/confirmation.pdf").getvalue()
    assert old in PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
    # It is no way to gain time.
    venue.at("09:16")
    assert venue.ask("annul", new["code"], "CEIB").json()["code"] == "too_late"
    venue.run_until("17:16")
    assert venue.faults() == []


@pytest.mark.parametrize(
    ("deal", "changes", "expected"),
    [
        ({}, {"side": "sell"}, {"buyer": None, "seller": "CEIB"}),
        ({}, {"product": "next_day", "tenor": "T+2"}, {"value_date": "2026-03-12"}),
        ({"product": "ndf", "tenor": "1M"}, {"maturity": "2026-04-15"}, {"tenor": ""}),
        (
            {"product": "ndf", "tenor": "1M", "points": "9.00"},
            {"product": "spot"},
            {"points": None},
        ),
        (
            {"product": "swap", "tenor": "1M", "points": "19.00"},
            {"price": "3701.00"},
            {"points": "20.00"},
        ),
        (
            {"product": "swap", "tenor": "1M", "points": "19.00"},
            {"points": "0.00"},
            {"near_price": "3700.00"},
        ),
    ],
)
def test_any_term_can_be_corrected_and_the_rest_follow(venue, deal, changes, expected):
    venue.at("09:00")
    old = venue.register("CEIB", client=CLIENT, **deal)
    new = venue.trade(venue.ask("correct", old, "CEIB", **changes).json()["replaced_by"])
    assert {key: new[key] for key in expected} == expected
    assert venue.faults() == []


def test_a_correction_is_held_to_a_registrations_rules(venue):
    venue.at("09:00")
    code = venue.register("CEIB", client=CLIENT)
    venue.order("CEIB", "buy")
    venue.order("ROBL", "sell")
    for changes, fault in [
        ({}, "no_change"),
        ({"price": "3700"}, "no_change"),
        ({"price": "370.00"}, "bad_price"),
        ({"amount": 0}, "bad_amount"),
        ({"points": "1.00"}, "stray_term"),
        ({"maturity": "2026-03-12"}, "bad_maturity"),
        ({"counterparty": "ROBL"}, "invalid"),
        ({"amount": 5, "reason": ""}, "reason_required"),
    ]:
        assert venue.ask("correct", code, "CEIB", **changes).json()["code"] == fault
    on_screen = Trade.objects.get(origin="screen")
    assert venue.ask("correct", on_screen, "CEIB", amount=5).json()["code"] == "cannot_correct"
    assert "5.41 %" in venue.ask("correct", code, "CEIB", price="3900.00").json()["warnings"][0]


def test_a_cleared_trade_stays_cleared_while_it_fits(venue):
    venue.at("09:00")
    code = venue.register("CEIB", counterparty="ROBL", amount=4 * MILLION)
    for amount, cleared in [(5 * MILLION, True), (6 * MILLION, False)]:
        code = venue.ask("correct", code, "CEIB", "ROBL", amount=amount).json()["replaced_by"]
        assert venue.trade(code)["cleared"] == cleared
        assert (used(grantor=None, other="CEIB"), used(other="ROBL")) == (
            (amount, 0) if cleared else (0, amount)
        )


def test_after_a_cut_a_pair_can_lower_but_not_raise_or_lengthen(venue):
    venue.at("09:00")
    trade = venue.forward("CEIB", "GUAD", "19.00")
    venue.at("09:30")
    venue.ask("correct", trade, "CEIB", "GUAD", amount=2 * MILLION)
    venue.cut("GUAD", "CEIB")
    assert venue.decide().json()["code"] == "pair_cut"
    venue.at("09:00", TOMORROW)
    assert venue.ask("correct", trade, "CEIB", tenor="2M").json()["code"] == "pair_cut"
    venue.ask("correct", trade, "CEIB", "GUAD", amount=5)
    assert venue.decide().status_code == 200


def test_a_late_annulment_needs_both_parties_and_then_an_operator(venue):
    venue.at("09:00")
    code = venue.register("CEIB", counterparty="GUAD")
    venue.ask("annul", code, "CEIB")
    venue.at("09:15:30")  # its time runs from a moment after 09:00
    assert venue.ask("annul", code, "GUAD").json()["code"] == "too_late"
    listed = partial(venue.api("operator").get, "/api/v1/interventions/")
    # The request made in time has lapsed, so this one is the first.
    assert venue.ask("annul", code, "GUAD", late=True).status_code == 202
    assert listed().json()["results"] == []
    assert venue.ask("annul", code, "CEIB", "GUAD", "CEIB", late=True).status_code == 202
    (waiting,) = listed().json()["results"]
    assert (waiting["status"], waiting["trades"], used()) == ("proposed", [code], MILLION)
    assert "waiting for an operator" in venue.browser("ceib.trader").get(f"/trades/{code}/").text

    assert venue.decide(who="operator").status_code == 200
    assert (venue.trade(code)["state"], used(), venue.faults()) == ("annulled", 0, [])
    assert "approved the late request" in venue.notices("guad.risk")[-1]


def test_a_late_request_can_be_rejected_or_dropped_and_asked_again(venue):
    venue.at("09:00")
    code = venue.register("CEIB", client=CLIENT)
    venue.at("10:00")
    venue.ask("annul", code, "CEIB", late=True)
    venue.decide("reject")
    assert "was not approved" in venue.notices("ceib.backoffice")[-1]
    venue.ask("correct", code, "CEIB", amount=5)
    venue.api("ceib.trader").delete(f"/api/v1/trades/{code}/requests/correct/")
    assert venue.decide().json()["code"] == "already_decided"
    assert set(Consent.objects.values_list("status", flat=True)) == {"dropped"}
    assert venue.trade(code)["state"] == "standing"


def test_an_operator_who_holds_a_partys_key_is_not_the_third_person(venue):
    venue.at("09:00")
    code = venue.register("CEIB", counterparty="GUAD")
    venue.at("10:00")
    key = users.issue_key(user=venue.user("ceib.trader"), name="x", actor=venue.user("operator"))[1]
    held = venue.api()
    held.credentials(HTTP_AUTHORIZATION=f"Bearer {key}")
    held.post(f"/api/v1/trades/{code}/annul/", {"reason": "x", "late": True})
    venue.ask("annul", code, "GUAD", late=True)
    assert venue.decide(who="operator").json()["code"] == "same_person"


def test_a_correction_on_a_later_day_uses_its_own_days_limit_and_is_surveilled(venue):
    venue.at("09:00")
    old = venue.register("CEIB", counterparty="GUAD")
    venue.run_until("17:16")
    venue.run_until("09:00", TOMORROW)
    venue.ask("correct", old, "CEIB", "GUAD", amount=3 * MILLION, price="3990.00")
    venue.decide()
    new = venue.trade(old)["replaced_by"]
    assert used() == 0
    statement = venue.api("guad.risk").get(f"/api/v1/reports/statement.csv?since={TODAY}")
    assert b"Spot,CEIB,20000000,3000000" in statement.getvalue()
    assert venue.report("bulletin")[0]["Volume (USD)"] == "3000000"
    assert venue.report("bulletin", TOMORROW) == []
    venue.run_until("17:16")
    assert venue.flat_file("GUAD", TOMORROW)["X-Records"] == "2"
    assert Alert.objects.get(detector="off_market", day=TODAY).topic == new
    assert venue.faults() == []


def test_a_corrected_fraction_counts_on_its_originals_day_with_its_new_terms(venue):
    venue.at("09:00")
    original = venue.forward("CEIB", "GUAD", "19.00", 4 * MILLION)
    venue.run_until("09:00", TOMORROW)
    split = venue.ask("split", original, "CEIB", "GUAD", amounts=[MILLION, 3 * MILLION])
    fraction = split.json()["fractions"][0]["code"]
    venue.ask("correct", fraction, "CEIB", "GUAD", price="3723.00", points="23.00")
    shown = venue.api("operator").get(f"/api/v1/interventions/{Intervention.objects.get().pk}/")
    moved = {e["what"]: (e["before"], e["after"]) for e in shown.json()["effects"]}
    assert (moved["1M"], moved["NDF: Average"]) == (("19.00", "20.00"), ("3719.00", "3720.00"))
    venue.decide()
    row = venue.report("bulletin")[0]
    assert (row["Volume (USD)"], row["Average"]) == ("4000000", "3720.00")
    assert venue.report("bulletin", TOMORROW) == []


def test_a_correction_racing_an_annulment_leaves_one_outcome(venue):
    venue.at("09:00")
    for _ in range(4):
        code = venue.register("CEIB", counterparty="GUAD")
        venue.ask("annul", code, "CEIB")
        venue.ask("correct", code, "CEIB", amount=7)
        racing = [
            in_thread(partial(venue.ask, "annul", code, "GUAD")),
            in_thread(partial(venue.ask, "correct", code, "GUAD", amount=7)),
        ]
        statuses = [each.result().status_code for each in racing]
        assert sorted(statuses) == [200, 409]
        assert bool(venue.trade(code)["replaced_by"]) == (statuses[1] == 200)
    assert used() == 7 * Trade.objects.exclude(replaces=None).count()
    assert not Consent.objects.filter(status="asked")
    assert venue.faults() == []


def test_verification_finds_a_correction_that_is_not_the_one_agreed(venue):
    venue.at("09:00")
    venue.ask("correct", venue.register("CEIB", counterparty="GUAD"), "CEIB", "GUAD", amount=7)
    with transaction.atomic():
        query("SET LOCAL session_replication_role = replica")
        Trade.objects.filter(amount=7).update(amount=8)
    (fault,) = venue.faults()
    assert "is not the correction of" in fault
