"""Extensions, voided windows and announcements."""

from datetime import date, time, timedelta

import pytest
from django.db import IntegrityError

from curves.models import Publication
from curves.selectors.participation import attendance
from limits.models import Limit
from limits.selectors import limits_at
from matching.models import Order
from matching.session.session import Session
from setfx.core import clock
from setfx.core.periods import BOGOTA, moment, time_of
from setfx.members.models import User
from setfx.members.services import users
from setfx.notices.models import Mail
from setfx.schedule import runner
from setfx.schedule.days import current_day
from setfx.schedule.models import Day, StepRun
from tests.support import in_thread, refusal_in
from tests.venue import MILLION, TODAY


def announced(venue, username="ceib.trader"):
    return [a["text"] for a in venue.api(username).get("/api/v1/announcements/").json()["results"]]


def test_a_running_session_trades_on_until_the_new_close(venue):
    venue.at("12:50")
    resting = venue.order("ROBL", "sell", amount=2 * MILLION)
    session = Session(current_day(clock.now()))
    shown = venue.intervene(kind="extend", what="spot", until="13:30", text="After the outage.")
    assert shown["Spot closes"] == ("13:00:00", "13:30:00")

    def run_at(at, *order):
        venue.at(at)
        if order:
            venue.submit(*order)
        while session.work():
            pass
        return Order.objects.get(pk=resting.pk)

    assert run_at("13:10", "CEIB", "buy").filled == MILLION
    markets = venue.api("ceib.trader").get("/api/v1/status/").json()["markets"]
    assert markets == {"spot": "open", "next_day": "closed"}
    assert run_at("13:30").status == "expired"
    assert announced(venue) == ["The close of Spot is put later today, to 13:30. After the outage."]
    venue.run_until("17:16")
    assert not StepRun.objects.filter(day=TODAY).exclude(status="done")
    assert venue.faults() == []


def test_the_lock_on_limits_and_waiting_changes_follow_with_no_worker(venue):
    venue.at("12:50")
    filed = venue.limit("CEIB", "ROBL", 7 * MILLION, at_close=True)
    venue.intervene(kind="extend", what="next_day", until="14:00")

    def in_force():
        return limits_at("spot", clock.now()).limit("CEIB", "ROBL")

    venue.at("13:59")
    assert in_force() == 20 * MILLION
    assert time_of(Limit.objects.get(pk=filed.pk).effective_at) == time(14)
    terms = {"grantor": filed.grantor, "counterparty": filed.counterparty}
    with pytest.raises(IntegrityError, match="market hours"):
        Limit.objects.create(pool="spot", amount=1, effective_at=clock.now(), **terms)
    with pytest.raises(IntegrityError, match="never edited"):
        Limit.objects.filter(pk=filed.pk).update(effective_at=clock.now())
    with pytest.raises(IntegrityError):
        Day.objects.filter(date=TODAY).update(market_closes_at=clock.now(), extensions={})
    venue.at("14:00")
    assert in_force() == 7 * MILLION


def test_the_window_and_the_publication_can_be_put_later_if_they_still_agree(venue):
    venue.run_until("12:20")
    refused = venue.propose(kind="extend", what="curve_window", until="13:10")
    assert refused.json()["code"] == "window_after_publication"
    venue.intervene(kind="extend", what="curve_publication", until="13:30")
    venue.intervene(kind="extend", what="curve_window", until="13:10")
    venue.run_until("13:05")
    venue.quote("CEIB", ("1M", "bid", "18.90"))
    venue.quote("ROBL", ("1M", "ask", "19.10"))
    assert not Publication.objects.filter(day=TODAY)
    venue.run_until("13:29")
    assert [p.stage for p in Publication.objects.filter(day=TODAY)] == ["preliminary"]
    venue.run_until("13:30")
    assert venue.curve()["points"] == "19.00"
    assert Publication.objects.first().evidence["rules"]["window"] == ["12:15:00", "13:10:00"]
    assert venue.faults() == []


def test_a_later_end_of_registration_takes_the_close_and_open_requests_with_it(venue):
    venue.at("16:50")
    code = venue.register("CEIB", counterparty="ROBL", amount=4 * MILLION)
    bilateral = venue.register("CEIB", counterparty="ROBL", amount=2 * MILLION)
    venue.ask("annul", code, "CEIB", "ROBL")
    venue.ask("clear", bilateral, "CEIB")
    venue.intervene(kind="extend", what="registration", until="18:00")
    venue.run_until("17:50")
    assert venue.ask("clear", bilateral, "ROBL").json()["cleared"]
    venue.register("GUAD", counterparty="ROBL")
    assert venue.flat_file("GUAD")["X-Sealed"] == "false"
    venue.run_until("18:16")
    assert (venue.flat_file("GUAD")["X-Sealed"], venue.faults()) == ("true", [])


def test_what_has_passed_is_not_put_later_whether_or_not_its_step_has_run(venue):
    venue.at("12:59")
    for what in ("spot", "curve_publication"):
        assert (
            venue.propose(kind="extend", what=what, until="17:01").json()["code"] == "after_the_day"
        )
    assert venue.propose(kind="extend", what="spot", until="12:59").json()["code"] == "not_later"
    venue.propose(kind="extend", what="spot", until="14:00")
    venue.at("13:00")
    assert venue.decide().json()["code"] == "too_late"
    assert Day.objects.get(date=TODAY).extensions == {}


@pytest.mark.parametrize("early", [5, 25, 50, 400])
def test_an_extension_racing_the_close_leaves_one_outcome(venue, early):
    venue.run_until("12:58")
    order = venue.order("ROBL", "sell")
    filed = venue.limit("CEIB", "ROBL", MILLION, at_close=True)
    pk = venue.propose(kind="extend", what="spot", until="14:00").json()["id"]
    venue.start_engine()
    venue.rewind(moment(TODAY, time(13)) - timedelta(milliseconds=early))
    approval = in_thread(lambda: venue.decide(pk=pk))
    while not approval.done() or time_of(clock.now()) < time(13):
        for run in runner.ready_steps(clock.now()):
            runner.run_step(run.pk)
    venue.stop_engine()
    venue.catch_up()

    outcome = (
        approval.result().status_code,
        Order.objects.get(pk=order.pk).status,
        Limit.objects.get(pk=filed.pk).effective_at.astimezone(BOGOTA).hour,
        StepRun.objects.get(day=TODAY, name="apply_limits").status,
        bool(announced(venue)),
    )
    assert outcome in {(200, "open", 14, "pending", True), (409, "expired", 13, "done", False)}


def test_a_voided_window_counts_only_for_those_who_took_part(venue):
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "18.90"))
    venue.run_until("12:30")
    shown = venue.intervene(kind="void_window", date=str(TODAY))
    assert shown == dict.fromkeys(["GUAD", "ROBL"], ("0 / 1", "0 / 0"))
    month = attendance(TODAY)
    assert (month.rate_of("CEIB").percent, month.rate_of("ROBL").windows) == (100, 0)
    assert "is void" in venue.notices("robl.trader")[-1]
    assert venue.propose(kind="void_window", date=str(TODAY)).json()["code"] == "no_change"

    venue.at("12:16", date(2026, 3, 11))
    venue.intervene(kind="void_window", date="2026-03-11")
    venue.run_until("12:30")
    assert (attendance(TODAY).windows, venue.faults()) == (0, [])


def test_an_announcement_reaches_just_its_members_until_it_is_withdrawn(venue):
    for code in ("ceib", "robl"):
        user, system = venue.user(f"{code}.risk"), User.objects.system()
        users.change_user(user=user, email=f"{code}@example.com", actor=system, reason="x")
    operator, text = venue.api("operator"), "<b>100 %</b> %(x)s"
    sent = operator.post("/api/v1/announcements/", {"text": text, "members": ["ceib"]})
    assert sent.status_code == 201
    assert (announced(venue), announced(venue, "robl.trader")) == ([text], [])
    assert "&lt;b&gt;100 %&lt;/b&gt;" in venue.browser("ceib.risk").get("/limits/").text
    assert "100 %" not in venue.browser("robl.risk").get("/limits/").text
    assert [m.to for m in Mail.objects.filter(body__contains=text)] == ["ceib@example.com"]

    assert operator.delete(f"/api/v1/announcements/{sent.json()['id']}/").status_code == 200
    assert announced(venue) == []
    assert "100 %" not in venue.browser("ceib.risk").get("/limits/").text
    assert refusal_in(operator.post("/api/v1/announcements/", {"text": "\n"})) == (
        400,
        "invalid text",
    )


@pytest.mark.parametrize(
    ("body", "added"),
    [
        ({"reason": "reabrimos 11:00"}, " reabrimos 11:00"),
        ({"reason": "Inquiry into Robl's orders"}, ""),
        ({"reason": "Private", "text": "Back at 11:00."}, " Back at 11:00."),
    ],
)
def test_a_halt_announces_itself_until_the_market_resumes(venue, body, added):
    venue.at("10:00")
    venue.api("operator").post("/api/v1/markets/spot/halt/", body)
    assert announced(venue) == [f"Spot is halted. It takes only cancellations and cuts.{added}"]
    for text in "abcd":
        venue.api("operator").post("/api/v1/announcements/", {"text": text})
    assert "is halted" in venue.browser("ceib.trader").get("/clock/").text
    venue.api("operator").post("/api/v1/markets/spot/resume/", {"reason": "Over", "text": ""})
    banner = venue.browser("ceib.trader").get("/clock/").text
    assert ("Spot has resumed." in banner, "is halted" in banner) == (True, False)
