import json
import logging
import os
import subprocess
import sys
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

from setfx.audit.logs import Formatter
from setfx.core import clock
from setfx.notices.models import Notice
from setfx.notices.steps import notice_overdue_steps
from setfx.schedule import runner
from setfx.schedule.models import StepRun
from setfx.schedule.registry import STEPS, Step


def metrics(venue):
    answer = venue.api("admin").get("/metrics", headers={"Accept": "text/plain;version=0.0.4"})
    families = text_string_to_metric_families(answer.text)
    return {(s.name, *s.labels.values()): s.value for f in families for s in f.samples}


def test_metrics_show_a_stalled_engine_and_a_late_step(venue):
    venue.at("08:10")
    venue.submit("CEIB", "buy")
    stalled = metrics(venue)
    assert stalled["setfx_queue_depth", "inbox"] == 1
    assert stalled[("setfx_engine_lag_seconds",)] > 0
    assert stalled["setfx_step_lateness_seconds", "open_spot"] >= 600
    assert (stalled["setfx_up", "engine"], stalled["setfx_up", "broker"]) == (0, 1)
    assert ("setfx_queue_depth", "steps") in stalled
    venue.catch_up()
    assert metrics(venue)[("setfx_engine_lag_seconds",)] == 0


def test_operators_are_told_once_of_a_late_step_and_again_if_it_fails(venue, monkeypatch):
    def told():
        return [n.texts["en"] for n in Notice.objects.filter(user__username="operator2").reverse()]

    day = venue.at("07:31")
    monkeypatch.setitem(STEPS, "divide", None)
    Step("divide", "Divide", due=lambda day: None, run=lambda day, actor: 1 / 0)
    run = StepRun.objects.create(day=day, name="divide", due_at=clock.now())
    notice_overdue_steps(clock.now())
    notice_overdue_steps(clock.now())
    assert len(told()) == 1
    assert told()[0].endswith("did not run on time. It was due at 2026-03-10 07:30:00.")
    venue.catch_up()
    runner.run_step(run.pk)
    assert len(told()) == 2
    assert "“Divide (2026-03-10)” has failed" in told()[1]


def test_a_log_line_is_json_with_its_request_s_id_and_no_query(venue, caplog, settings):
    settings.BEHIND_TLS = True
    caplog.handler.setFormatter(Formatter())
    with caplog.at_level(logging.INFO, "setfx.request"):
        forwarded = {"X-Forwarded-For": "203.0.113.9, 192.0.2.7"}
        answer = venue.api("ceib.trader").post(
            "/api/v1/orders/?token=secret", {}, headers=forwarded
        )
    (line,) = map(json.loads, caplog.text.splitlines())
    assert (line["request_id"], line["status"]) == (answer["X-Request-ID"], 400)
    assert (line["path"], line["address"]) == ("/api/v1/orders/", "192.0.2.7")


def test_the_deployment_checks_are_clean_behind_tls(venue):
    command = [sys.executable, "manage.py", "check", "--deploy", "--fail-level", "WARNING"]
    environment = os.environ | {"SETFX_URL": "https://venue.example.com"}
    del environment["DJANGO_ALLOW_ASYNC_UNSAFE"]
    done = subprocess.run(
        command, cwd=Path(__file__).parents[2], env=environment, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
