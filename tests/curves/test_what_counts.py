"""The curve counts only what stands, within bounds, and a correction can mend its whole input."""

import json
from datetime import date, time
from decimal import Decimal

import pytest

from curves.method.compute import compute
from curves.method.evidence import Evidence
from curves.models import Correction, ExcusedWindow, Publication, Submission
from matching.models import Trade
from matching.services.prices import set_reference_price
from matching.services.trades import add_events
from reports.surveillance.models import Alert
from reports.surveillance.services import surveil
from setfx.members.models import User
from setfx.schedule import presence
from tests.forms import OpenForm
from tests.states import kept_fixture
from tests.venue import MILLION, TODAY

YESTERDAY = date(2026, 3, 9)
WILD = {"tenor": "1M", "side": "ask", "points": "-1500.01", "amount": 5 * MILLION}


def propose(venue, **edits):
    body = {"reason": "Mistake"} | edits
    return venue.api("operator").post(f"/api/v1/curves/{TODAY}/corrections/", body)


def correct(venue, **edits):
    proposed = propose(venue, **edits).json()
    approved = venue.api("operator2").post(f"/api/v1/curve-corrections/{proposed['id']}/approve/")
    assert approved.status_code == 200


def test_points_beyond_the_bound_are_refused_on_every_route(venue):
    venue.at("12:16")
    relay = {"member": "ROBL", "channel": "voice", "received_at": "12:15", "evidence": "Tape"}
    grid = {"way": "grid", "1M_ask_points": "-1500.01", "1M_ask_amount": "5000000"}
    trader, route = venue.api("robl.trader"), "/api/v1/curve-submissions/"
    answers = [
        trader.post(route, {"quotes": [WILD]}),
        trader.post(f"{route}check/", {"quotes": [WILD]}),
        venue.api("operator").post(f"{route}relayed/", relay | {"quotes": [WILD]}),
        venue.browser("robl.trader").post("/quotes/", grid),
        venue.browser("operator").post("/admin/curves/submission/add/", grid | relay),
    ]
    assert not Submission.objects.exists()
    venue.quote("CEIB", ("1M", "bid", "-1500.00"))
    venue.run_until("12:27")
    answers.append(propose(venue, missing_quotes=[WILD | {"member": "ROBL", "at": "12:20"}]))
    answers.append(propose(venue, changes=[{"part": "quotes", "index": 0, "points": "1500.01"}]))
    assert [(a.status_code, "within ±1,500" in a.text) for a in answers] == [(400, True)] * 7


@pytest.mark.parametrize(("rules", "crosses"), [({}, 1), ({"max_points": "1500"}, 0)])
def test_evidence_that_states_no_bound_has_none(rules, crosses):
    quotes = [
        WILD | {"member": "ROBL"},
        WILD | {"member": "CEIB", "side": "bid", "points": "18.90"},
    ]
    evidence = Evidence(
        date=TODAY,
        rules=rules,
        windows_last_month=0,
        credit={"CEIB": {"ROBL": 10**9}, "ROBL": {"CEIB": 10**9}},
        quotes=[quote | {"at": time(12, 16)} for quote in quotes],
    )
    assert len(compute(evidence).crosses) == crosses


def split(venue, trade, *amounts):
    answer = venue.ask("split", trade, "CEIB", "ROBL", amounts=list(amounts))
    return [fraction["code"] for fraction in answer.json()["fractions"]]


def test_a_forward_whose_fractions_are_all_annulled_counts_nowhere(venue):
    venue.at("10:00")
    for code in split(
        venue, venue.forward("CEIB", "ROBL", "30.00", 10 * MILLION), 4 * MILLION, 6 * MILLION
    ):
        venue.ask("annul", code, "CEIB", "ROBL")
    venue.run_until("17:15")
    assert (venue.curve()["source"], Publication.objects.first().reasons.trades) == (
        "none",
        ["annulled"],
    )
    assert venue.report("bulletin") == venue.report("statement", member="CEIB") == []


def test_a_split_forward_counts_less_what_was_annulled_by_each_stage(venue):
    venue.at("12:20")
    venue.forward("CEIB", "GUAD", "20.00", 2 * MILLION)
    kept, rest = split(
        venue, venue.forward("CEIB", "ROBL", "30.00", 10 * MILLION), MILLION, 9 * MILLION
    )
    _also_kept, dropped = split(venue, rest, MILLION, 8 * MILLION)
    venue.run_until("12:27")
    assert venue.curve()["points"] == "28.33"
    venue.ask("annul", dropped, "CEIB", "ROBL")
    venue.run_until("17:15")
    assert venue.curve()["points"] == "25.00"
    (row,) = venue.report("bulletin")
    assert (row["Trades"], row["Volume (USD)"], row["Average"]) == ("2", "4000000", "3725.00")
    page = f"/admin/curves/publication/{Publication.objects.first().pk}/explain/?tenor=1M"
    assert "2,000,000 (of 10,000,000; the rest" in venue.browser("operator").get(page).text
    assert (venue.faults(), Trade.objects.with_state().get(code=kept).state) == ([], "standing")


def test_a_split_cross_counts_less_its_annulled_fractions(venue):
    venue.at("12:16")
    venue.forward("CEIB", "GUAD", "20.00")
    venue.quote("CEIB", ("1M", "bid", "30.00"))
    venue.quote("ROBL", ("1M", "ask", "30.00"))
    venue.run_until("12:27")
    _kept, dropped = split(venue, Trade.objects.get(origin="curve"), MILLION, 4 * MILLION)
    venue.ask("annul", dropped, "CEIB", "ROBL")
    venue.run_until("13:00")
    assert (venue.curve()["points"], venue.faults()) == ("25.00", [])


def test_fractions_split_a_thousand_times_over_stop_nothing(venue):
    venue.at("10:00")
    first = venue.register("CEIB", product="ndf", tenor="1M", client={"name": "F", "other_id": "1"})
    last = Trade.objects.get()
    terms = {
        name: getattr(last, name) for name in ("day", "executed_at", "product", "buyer", "price")
    }
    terms |= {
        "value_date": last.value_date,
        "client_name": "F",
        "origin": "split",
        "amount": MILLION,
    }
    chain = [last, *(last := Trade.objects.create(parent=last, **terms) for _ in range(1000))]
    add_events(chain[1:], "made", actor=venue.user("ceib.trader"))
    add_events(chain[:-1], "split", actor=venue.user("ceib.trader"))
    assert venue.ask("annul", last, "CEIB").status_code == 200
    assert venue.report("bulletin") == []
    assert last.code in venue.browser("ceib.trader").get(f"/trades/{first}/").text


@kept_fixture
def last_curve(venue):
    venue.at("10:00", YESTERDAY)
    venue.forward("CEIB", "ROBL", "19.00")
    venue.run_until("17:15", YESTERDAY)
    venue.at("10:00")


def flagged(venue):
    surveil(on=TODAY, actor=User.objects.system())
    board = venue.browser("operator").get("/admin/board/").text
    alerts = Alert.objects.filter(detector="outlying_forward")
    codes = Trade.objects.filter(day=TODAY).values_list("code", flat=True)
    return {code for code in codes if code in board}, {alert.topic for alert in alerts}


def test_a_forward_whose_spot_leg_is_outside_the_band_is_left_out_and_flagged(venue, last_curve):
    terms = {"product": "ndf", "tenor": "1M", "counterparty": "ROBL", "price": "3719.00"}
    slip = venue.register("CEIB", points="190.00", **terms)
    venue.register("CEIB", points="19.00", **terms)
    assert flagged(venue) == ({slip}, {slip})
    set_reference_price(price=Decimal(3530), actor=venue.user("operator"), reason="Afterwards")
    venue.run_until("13:00")
    assert venue.curve()["points"] == "19.00"
    (other,) = Publication.objects.first().evidence["other_trades"]
    assert (other["reason"], other["spot_leg"], other["reference_price"]) == (
        "outside_band",
        "3529.00",
        "3700.00",
    )


def test_a_counted_forward_or_cross_far_from_the_last_curve_is_flagged_in_time(venue, last_curve):
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "60.00"))
    venue.quote("ROBL", ("1M", "ask", "60.00"))
    venue.run_until("12:40")
    far, _near = venue.forward("CEIB", "ROBL", "21.00"), venue.forward("CEIB", "ROBL", "20.90")
    both = {far.code, Trade.objects.get(origin="curve").code}
    assert flagged(venue) == (both, both)
    alert = Alert.objects.get(detector="outlying_forward", topic=far.code)
    page = venue.browser("compliance").get(alert.get_absolute_url()).text
    assert "at 21.00 points for 1M, where the last curve had 19.00" in page


@pytest.mark.parametrize(
    ("cut_at", "used", "points"),
    [(None, 0, "19.10"), ("12:40", 0, "19.10"), ("12:26", 0, None), (None, 16 * MILLION, None)],
)
def test_an_added_quote_has_the_room_that_its_member_had(venue, cut_at, used, points):
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "18.90"))
    if used:
        venue.forward("GUAD", "CEIB", "50.00", used, "3M")
    for moment in ("12:26", "12:27", "12:40"):
        venue.run_until(moment)
        if moment == cut_at:
            venue.cut("GUAD", "CEIB")
    venue.run_until("13:01")
    venue.limit("GUAD", "CEIB", 0, "forward")
    correct(venue, missing_quotes=[WILD | {"member": "GUAD", "points": "19.30", "at": "12:20"}])
    assert (venue.curve()["points"], venue.faults()) == (points, [])
    (record,) = venue.api("guad.risk").get("/api/v1/curve-participation/").json()["results"]
    assert record["this_month"] == {"taken_part": 1, "windows": 1}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"at": "12:25"}, "Only a quote received from"),
        ({"amount": MILLION}, "below the minimum"),
        ({"member": "CEIB", "points": "18.00"}, "must be below your own offer"),
        ({"member": "ROBL"}, "could not quote"),
    ],
)
def test_a_quote_that_could_not_have_stood_is_not_added(venue, change, words):
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "18.90"))
    venue.suspend("ROBL")
    venue.run_until("12:27")
    venue.suspend("ROBL", suspended=False)
    quote = WILD | {"member": "GUAD", "points": "19.30", "at": "12:20"} | change
    assert words in propose(venue, missing_quotes=[quote]).json()["detail"]


def test_a_correction_mends_the_spot_leg_and_that_carries_into_the_final(venue):
    venue.at("12:16")
    venue.forward("CEIB", "ROBL", "19.00")
    set_reference_price(
        price=Decimal("370.00"), actor=venue.user("operator"), reason="Slip", confirm=True
    )
    venue.run_until("12:27")
    assert propose(venue, spot="370.00").json()["code"] == "no_change"
    page = f"/admin/curves/publication/{Publication.objects.get().pk}/correct/"
    shown = OpenForm(venue.browser("operator"), page).send(spot="3700.00", reason="Slip").insist()
    assert "3,719.00" in shown.text
    approve = f"/api/v1/curve-corrections/{Correction.objects.get().pk}/approve/"
    assert venue.api("operator2").post(approve).status_code == 200
    venue.run_until("13:00")
    versions = [venue.api().get(f"/api/v1/curves/{TODAY}/?version={n}").json() for n in (1, 2, 3)]
    assert [v["details"]["1M"]["outright"] for v in versions] == ["389.00", "3719.00", "3719.00"]
    assert venue.faults() == []


def be_up(venue, on, start, end):
    """The web notes its presence every few seconds."""
    for second in range(start * 60, end * 60 + 1, 9):
        venue.at(f"12:{second // 60:02}:{second % 60:02}", on)
        presence.note(presence.WEB)


@pytest.mark.parametrize(("up_until", "is_excused"), [(19, True), (21, False)])
def test_a_window_mostly_lost_to_an_outage_counts_only_for_those_in_it(venue, up_until, is_excused):
    be_up(venue, YESTERDAY, 14, 22)
    for code in ("CEIB", "ROBL"):
        venue.quote(code, ("1M", "bid", "19.00"))
    venue.run_until("17:15", YESTERDAY)
    be_up(venue, TODAY, 14, up_until)
    venue.quote("CEIB", ("1M", "bid", "19.00"))
    venue.run_until("17:15")
    assert ExcusedWindow.objects.filter(day=TODAY).exists() == is_excused
    assert (
        "The window of 10 Mar 2026 was" in venue.browser("robl.risk").get("/participation/").text
    ) == is_excused

    april = date(2026, 4, 1)
    venue.at("12:16", april)
    venue.quote("CEIB", ("1M", "bid", "19.00"))
    venue.quote("ROBL", ("1M", "ask", "19.20"))
    venue.run_until("12:27", april)
    assert venue.curve(on=april)["points"] == ("19.10" if is_excused else None)
    evidence = json.loads(Publication.objects.first().evidence_file)
    assert evidence.get("own_windows") == ({"CEIB": 2} if is_excused else None)
    records = venue.api("operator").get("/api/v1/curve-participation/").json()["results"]
    assert [r["last_month"]["windows"] for r in records] == ([2, 1, 1] if is_excused else [2, 2, 2])
