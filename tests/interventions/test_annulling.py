"""Annulment by intervention, and all that follows it."""

import io
import re
from datetime import date, time

import pytest
from django.db import transaction
from pypdf import PdfReader

from curves.method.amending import Edits
from curves.models import Publication
from curves.services import corrections
from limits.selectors import credit_at
from matching.lifecycle.replacement import annul_trades
from matching.models import Order, Trade
from reports.flat_file import layout
from setfx.core import clock
from setfx.interventions import services, waiting
from setfx.interventions.models import Intervention
from setfx.schedule.extensions import extend_day
from tests.states import kept_fixture
from tests.support import refusal_in
from tests.venue import MILLION, TODAY

TOMORROW = date(2026, 3, 11)


@kept_fixture
def slip(venue):
    """An order that took three offers up to 3,790, and still rests."""
    venue.at("09:00")
    venue.order("GUAD", "sell", "3700.00")
    venue.order("ROBL", "buy", "3700.00")
    for seller, price in [("ROBL", "3701.00"), ("GUAD", "3750.00"), ("ROBL", "3790.00")]:
        venue.order(seller, "sell", price)
    return venue.order("CEIB", "buy", "3790.00", 4 * MILLION)


def reference(venue):
    return venue.api("operator").get("/api/v1/status/").json()["reference_price"]


def test_all_of_an_orders_trades_go_and_what_was_shown_is_what_moves(venue, slip):
    venue.at("10:00")
    before = venue.report("bulletin")[0]
    shown = venue.intervene(kind="annul_trades", order=slip.pk)
    venue.drain()

    after = venue.report("bulletin")[0]
    assert shown["Reference price"] == ("3790.00", "3700.00") == ("3790.00", reference(venue))
    assert shown["Spot: High"] == (before["High"], after["High"]) == ("3790.00", "3700.00")
    assert shown["Indicative TRM"] == ("3735.25", "3700.00")
    assert shown["Clearing: CEIB"] == ("2000000", "0")
    assert shown["Spot: CEIB ↔ GUAD"] == ("1000000", "0")
    assert credit_at("spot", clock.now()).used("CEIB", "GUAD") == 0
    assert Order.objects.get(pk=slip.pk).why == "intervention"
    told = [(m["clase_mensaje"], m["cause"]) for m in venue.feed("CEIB")]
    assert told == [(5, None)] * 3 + [(52, "intervention")] * 3
    venue.run_until("17:16")
    assert venue.faults() == []


def test_each_member_hears_of_its_own_trades_alone_and_compliance_of_all(venue, slip):
    venue.intervene(kind="annul_trades", order=slip.pk)
    (own,) = Trade.objects.filter(buyer__code="CEIB", seller__code="GUAD")
    assert venue.notices("guad.backoffice") == [
        f"The venue annulled these trades of yours: {own}. Its reason: A slip"
    ]
    assert "needs an operator's approval" in venue.notices("operator2")[0]
    for username in ("compliance", "operator"):
        (notice,) = venue.notices(username)
        assert re.match(rf"Agreed: .*Annul all the trades of order {slip} \(3\)", notice)


def test_it_takes_two_people_and_is_decided_once(venue, slip):
    code = Trade.objects.first().code
    first, again = (venue.propose(kind="annul_trades", trades=[code]).json() for _ in range(2))
    assert (first["id"], first["status"], first["trades"]) == (again["id"], "proposed", [code])
    assert [venue.decide(verb, "operator").status_code for verb in ("approve", "reject")] == [
        409
    ] * 2
    assert refusal_in(venue.decide("withdraw")) == (409, "not_own_intervention")
    assert venue.decide("reject").json()["status"] == "rejected"
    assert venue.decide().json()["code"] == "already_decided"
    assert venue.trade(code)["state"] == "standing"


@pytest.mark.parametrize(
    ("terms", "code"),
    [
        ({"kind": "annul_trades"}, "bad_trades"),
        ({"kind": "annul_trades", "trades": ["T999999999"]}, "unknown_trade"),
        ({"kind": "annul_trades", "order": 10**15}, "unknown_order"),
        ({"kind": "annul_trades", "trades": ["T1"], "until": "14:00"}, "invalid"),
        ({"kind": "extend", "what": "spot"}, "invalid"),
        ({"kind": "void_window", "date": "2026-03-01"}, "no_window"),
        ({"kind": "extend", "what": "spot", "until": "14:00", "reason": " "}, "reason_required"),
    ],
)
def test_a_bad_proposal_names_its_fault(venue, terms, code):
    assert venue.propose(**terms).json()["code"] == code
    assert not Intervention.objects.exists()


def test_a_proposal_that_its_trade_has_overtaken_lapses(venue):
    venue.at("09:00")
    trade = venue.forward("CEIB", "ROBL", "19.00")
    venue.propose(kind="annul_trades", trades=[trade.code])
    venue.ask("split", trade, "CEIB", "ROBL", amounts=[1, MILLION - 1])
    assert "has been split" in venue.decide().json()["detail"]
    services.lapse_what_is_impossible()
    assert Intervention.objects.get().status == "lapsed"
    assert venue.api("operator").get("/api/v1/waiting/").json()["results"] == []


def test_an_approver_must_have_seen_every_trade_of_the_order(venue, slip):
    pk = venue.propose(kind="annul_trades", order=slip.pk).json()["id"]
    venue.order("GUAD", "sell", "3790.00")
    browser, url = venue.browser("operator2"), f"/admin/interventions/intervention/{pk}/approve/"
    stale = browser.post(url, {"trades_seen": 3})
    assert "Look again" in stale.text
    assert 'name="trades_seen" value="4"' in stale.text
    assert browser.post(url, {"trades_seen": 4}).status_code == 302
    assert Trade.objects.new_business().count() == 1


@pytest.mark.parametrize(("at", "on"), [("18:00", TODAY), ("09:00", TOMORROW)])
def test_a_mend_after_the_seal_restates_the_reports_and_goes_in_the_next_file(venue, slip, at, on):
    venue.run_until("17:16")
    office = venue.api("ceib.backoffice")

    def fetch(name, **query):
        answer = office.get(f"/api/v1/reports/{name}.csv", {"since": TODAY} | query)
        return answer.getvalue().decode()

    sealed, listing = venue.flat_file("CEIB").getvalue(), venue.report("regulator")
    first = {name: fetch(name) for name in ("bulletin", "trm", "statement")}
    venue.run_until(at, on)
    venue.intervene(kind="annul_trades", order=slip.pk)

    for name, text in first.items():
        assert fetch(name, version=1) == text != fetch(name)
        assert "Restated. First version" in fetch(name)
    assert venue.report("trm")[0]["Indicative TRM (not official)"] == "3700.00"
    page = venue.browser("robl.trader").get(f"/reports/bulletin/?since={TODAY}&until={TODAY}").text
    assert "Restated after a trade was mended" in page
    assert "version=1" in page
    pdf = PdfReader(io.BytesIO(office.get(f"/api/v1/reports/trm.pdf?since={TODAY}").getvalue()))
    assert "version=1" in pdf.pages[0].extract_text()
    assert len(venue.report("regulator")) == len(listing) + 3 * (on == TODAY)
    url = f"/api/v1/reports/regulator.csv?since={TODAY}&version=1"
    assert len(venue.api("compliance").get(url).getvalue().splitlines()) == len(listing) + 1

    venue.run_until("17:16", TOMORROW)
    assert venue.flat_file("CEIB").getvalue() == sealed
    records = list(layout.load().read(io.BytesIO(venue.flat_file("CEIB", TOMORROW).getvalue())))
    assert [(r["Clase_mensaje"], r["Causa"]) for r in records] == [(50, "intervention")] * 3
    assert venue.faults() == []


def test_verification_finds_a_mend_or_an_extension_that_nobody_approved(venue, slip):
    trade = Trade.objects.with_state().first()
    with transaction.atomic():
        annul_trades(
            [trade], actor=venue.user("operator"), at=clock.now(), reason="x", cause="late"
        )
    extend_day(TODAY, "spot", time(14), actor=venue.user("operator"), reason="x")
    assert venue.faults() == [
        f"Trade {trade} was mended with no approval.",
        "The hours of 2026-03-10 are not those that were approved.",
    ]


def test_one_list_has_all_that_waits_and_says_who_can_decide(venue):
    venue.at("09:00")
    late = venue.register("GUAD", client={"name": "Flores", "other_id": "1"})
    venue.draft(subject="New lot")
    venue.run_until("12:30")
    venue.ask("annul", late, "GUAD", late=True)
    venue.propose(kind="extend", what="spot", until="14:00")
    base, operator = Publication.objects.get(), venue.user("operator")
    corrections.propose(base=base, edits=Edits(spot="3701.00"), actor=operator, reason="x")

    def listed(username):
        items = venue.api(username).get("/api/v1/waiting/").json()["results"]
        return {item["kind"]: item["can_decide"] for item in items}

    kinds = ["circular", "late_request", "intervention", "curve_correction"]
    assert listed("operator2") == dict.fromkeys(kinds, True)
    assert listed("operator") == dict.fromkeys(kinds, False) | {"late_request": True}
    assert venue.browser("operator2").get("/admin/").text.count("You can decide it") == 4
    waiting.tell_of_circulars()
    assert ["New lot" in "".join(venue.notices(who)) for who in ("operator", "operator2")] == [
        False,
        True,
    ]
