from datetime import date
from decimal import Decimal

import pytest
from django.db import connection

from curves.models import Publication
from matching.models import Trade
from matching.services.prices import set_reference_price
from setfx.audit.models import Event
from setfx.core import clock
from setfx.core.locks import Lock
from setfx.notices.steps import notice_overdue_steps
from setfx.schedule import health, runner
from setfx.schedule.models import StepRun
from tests.support import eventually, holding, in_thread, refusal_in, someone_waits_for_a_lock
from tests.venue import TODAY

EVENING = {"build_reports", "seal_files", "surveil", "seal_day"}


def step(name):
    return StepRun.objects.get(day=TODAY, name=name)


def crossing_quotes(venue):
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "19.30"))
    venue.quote("ROBL", ("1M", "ask", "19.20"))


def test_a_step_is_late_only_if_it_ran_late(venue):
    venue.at("08:00")
    venue.catch_up()
    assert (step("open_session").late, step("open_spot").late) == (True, False)
    assert step("open_window").status == "pending"


def test_a_step_asked_for_by_many_workers_runs_once(venue):
    crossing_quotes(venue)
    venue.catch_up()
    venue.at("12:27")
    step_id = step("preliminary_curve").pk
    for worker in [in_thread(lambda: runner.run_step(step_id)) for _ in range(6)]:
        worker.result()
    runner.run_step(step_id)
    assert (Publication.objects.count(), Trade.objects.count()) == (1, 1)


def test_a_closing_step_waits_for_the_engine(venue):
    venue.at("09:00")
    venue.catch_up()
    venue.at("13:00")
    runner.run_step(step("close_spot").pk)
    assert (step("close_spot").status, step("close_spot").failures) == ("pending", 0)
    venue.catch_up()
    assert step("close_spot").status == "done"


def test_after_a_night_down_yesterday_finishes_from_its_own_data(venue):
    crossing_quotes(venue)
    resting = venue.order("CEIB", "buy")
    venue.limit("CEIB", "ROBL", 0, "forward", at_close=True)
    venue.at("09:00", date(2026, 3, 11))
    set_reference_price(price=Decimal(3800), actor=venue.user("operator"), reason="New day")
    venue.catch_up()

    assert {run.status for run in StepRun.objects.filter(day=TODAY)} == {"done"}
    assert step("final_curve").late
    cross = Trade.objects.get()
    assert (cross.day_id, cross.price) == (TODAY, Decimal("3719.25"))
    resting.refresh_from_db()
    assert resting.status == "expired"


def test_a_failing_step_blocks_what_follows_until_an_operator_retries(venue):
    with connection.cursor() as cursor:  # as in a venue where nobody has set one
        cursor.execute("SET session_replication_role = replica")
        cursor.execute("DELETE FROM matching_referenceprice; RESET session_replication_role")
    crossing_quotes(venue)
    venue.at("13:00")
    venue.catch_up()
    failed = step("preliminary_curve")
    assert (failed.status, step("final_curve").status) == ("failed", "pending")
    assert not Publication.objects.exists()
    assert Event.objects.filter(kind="step.failed").count() == 1

    operator, retry = venue.browser("operator"), f"/admin/schedule/steprun/{failed.pk}/retry/"
    assert retry in operator.get("/admin/").text
    operator.post("/admin/matching/referenceprice/add/", {"price": "3.700,00", "reason": "Missing"})
    assert operator.post(retry).status_code == 302
    venue.catch_up()
    assert step("final_curve").status == "done"
    assert refusal_in(operator.post(retry)) == (409, "not_failed")


def test_health_needs_the_engine_only_in_its_hours(venue):
    client = venue.browser()
    assert client.get("/healthz").json()["scheduler"] == "down"

    def status():
        health.pulse(health.SCHEDULER)
        health.pulse(health.WORKER)
        health.pulse(health.OUTBOUND)
        return client.get("/healthz").status_code

    assert status() == 200
    venue.at("07:30")
    assert status() == 503
    venue.start_engine()
    eventually(lambda: status() == 200)
    venue.stop_engine()
    eventually(lambda: status() == 503)


@pytest.mark.parametrize(("began", "late"), [("17:15:01", set()), ("17:15:20", EVENING)])
def test_the_evening_s_steps_are_not_late_for_waiting_on_each_other(venue, began, late):
    venue.run_until("17:14")
    venue.at(began)
    told = venue.notices("operator")
    with holding(Lock.REPORTS):
        building = in_thread(lambda: runner.run_step(step("build_reports").pk))
        eventually(someone_waits_for_a_lock)
        venue.at("17:16:30")
        notice_overdue_steps(clock.now())
    building.result()
    venue.catch_up()
    assert {name for name in EVENING if step(name).late} == late
    assert len(venue.notices("operator")) == len(told) + len(late)
