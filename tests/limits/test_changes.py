from datetime import date

from limits.selectors import granted
from matching.models import JournalEntry, Trade
from setfx.audit.models import Event
from setfx.core import clock
from tests.support import refusal_in, refused
from tests.venue import MILLION

URL = "/api/v1/limits/spot/ROBL/"


def limit(pool="spot"):
    return granted(pool, clock.now())["CEIB"]["ROBL"]


def test_a_waiting_change_takes_effect_at_the_close_with_no_worker(venue):
    venue.at("10:00")
    risk = venue.api("ceib.risk")
    assert risk.put(URL, {"amount": 1, "at_close": True}).status_code == 202
    assert risk.put(URL, {"amount": 2, "at_close": True}).status_code == 202
    assert [c["amount"] for c in risk.get("/api/v1/limits/waiting/").json()["results"]] == [2]
    assert limit() == 20 * MILLION
    venue.at("13:00")
    assert limit() == 2


def test_a_change_after_the_close_wins_however_late_the_step_runs(venue):
    venue.at("10:00")
    venue.limit("CEIB", "ROBL", 1, at_close=True)
    venue.at("13:05")
    assert venue.api("ceib.risk").put(URL, {"amount": 2}).status_code == 200
    venue.catch_up()
    assert limit() == 2
    assert Event.objects.get(kind="limit.applied").details["amount"] == 1
    journalled = JournalEntry.objects.filter(type="limit").order_by("seq")
    assert [entry.line["amount"] for entry in journalled] == [1, 2]


def test_only_its_grantor_withdraws_a_change_and_only_while_it_waits(venue):
    venue.at("10:00")
    url = f"/api/v1/limits/waiting/{venue.limit('CEIB', 'ROBL', 1, at_close=True).pk}/"
    assert venue.api("robl.risk").delete(url).status_code == 404
    assert venue.api("ceib.risk").delete(url).status_code == 200
    assert refusal_in(venue.api("ceib.risk").delete(url)) == (409, "not_waiting")
    venue.at("13:00")
    assert limit() == 20 * MILLION


def test_a_limit_set_between_the_session_s_start_and_the_opening_counts(venue):
    venue.at("07:40")
    venue.drain()
    venue.limit("CEIB", "GUAD", 0)
    venue.at("08:00")
    venue.order("CEIB", "buy")
    assert venue.order("GUAD", "sell").status == "open"


def test_a_cut_zeroes_both_pools_voids_changes_and_blocks_clearing_too(venue):
    venue.at("10:00")
    venue.limit("CEIB", "ROBL", 1, at_close=True)
    venue.order("CEIB", "buy")
    in_flight = venue.submit("ROBL", "sell")
    for _ in range(2):
        answer = venue.api("ceib.risk").post("/api/v1/limits/cuts/", {"counterparty": "ROBL"})
        assert answer.status_code == 201
    venue.drain()
    in_flight.refresh_from_db()
    assert (in_flight.status, Trade.objects.count()) == ("open", 0)
    venue.at("13:01")
    assert (limit("spot"), limit("forward")) == (0, 0)

    venue.at("09:00", date(2026, 3, 11))
    venue.order("CEIB", "buy")
    venue.order("ROBL", "sell")
    assert Trade.objects.with_state().get().cleared


def test_after_an_early_cut_a_new_limit_waits_for_the_close(venue):
    venue.cut("CEIB", "ROBL")
    with refused("limits_locked"):
        venue.limit("CEIB", "ROBL", 5)
    venue.limit("CEIB", "ROBL", 5, at_close=True)
    venue.at("09:00")
    venue.order("CEIB", "buy")
    assert venue.order("ROBL", "sell").status == "open"
    venue.at("13:00")
    assert limit() == 5


def test_a_member_sees_what_it_grants_and_never_what_it_is_granted(venue):
    venue.limit("GUAD", "CEIB", 7_250_000)
    venue.at("09:00")
    venue.order("CEIB", "buy")
    venue.order("GUAD", "sell")
    answer = venue.api("ceib.risk").get("/api/v1/limits/")
    lines = {(line["pool"], line["counterparty"]): line for line in answer.json()["results"]}
    assert (lines["spot", "GUAD"]["used"], lines["spot", "GUAD"]["unused"]) == (
        MILLION,
        19 * MILLION,
    )
    assert lines["clearing", "CEIB"]["amount"] == 5 * MILLION
    assert "250000" not in answer.text
    assert venue.api("ceib.risk").get("/api/v1/limits/?member=GUAD").status_code == 404


def test_bad_parties_are_refused(venue):
    risk, body = venue.api("ceib.risk"), {"amount": 1}
    assert refusal_in(risk.put("/api/v1/limits/spot/CEIB/", body)) == (400, "own_member")
    assert risk.put("/api/v1/limits/spot/ZZZZ/", body).status_code == 404
    assert refusal_in(risk.put("/api/v1/limits/clearing/CEIB/", body)) == (403, "forbidden")
    assert refusal_in(risk.put(URL, {"amount": -1})) == (400, "invalid amount")
    assert refusal_in(risk.post("/api/v1/limits/cuts/", {"counterparty": "ZZZZ"})) == (
        400,
        "unknown_member",
    )
    assert refusal_in(venue.api("operator").put("/api/v1/limits/clearing/GUAD/", body)) == (
        409,
        "not_clearing",
    )
