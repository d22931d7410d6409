"""What is asked of PostgreSQL, the broker and the mail server, whatever their own defaults."""

import json
import os
import socket
import ssl
import subprocess
import sys
import time
from contextlib import nullcontext
from functools import partial
from pathlib import Path

import psutil
import pytest
from django.db import Error, connection, transaction

from setfx import servers
from setfx.audit import seals
from setfx.celery import app
from setfx.core import broker, locks
from setfx.core.connection import at_work
from setfx.core.sql import query
from setfx.schedule import beat, health
from tests.schedule.test_monitoring import metrics
from tests.support import eventually, in_thread, one_line, refusal_in, setfx

HOSTILE = {
    "bytea_output": "escape",
    "DateStyle": "SQL, DMY",
    "IntervalStyle": "iso_8601",
    "default_transaction_isolation": "serializable",
    "standard_conforming_strings": "off",
    "statement_timeout": "150",
    "synchronous_commit": "off",
    "TimeZone": "Asia/Tokyo",
}


def a_day_with_files(venue):
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "19.00"))
    venue.register("CEIB", counterparty="ROBL")
    venue.run_until("17:15")


def test_the_server_s_defaults_change_nothing(venue):
    a_day_with_files(venue)

    def on_a_new_connection():
        query("SELECT pg_sleep(0.2)")
        shown = (
            "SELECT current_setting('transaction_isolation'), current_setting('synchronous_commit')"
        )
        return venue.faults(), query(shown)

    try:
        for name, value in HOSTILE.items():
            query(f"ALTER DATABASE setfx SET {name} = '{value}'")
        assert in_thread(on_a_new_connection).result() == ([], [("read committed", "on")])
    finally:
        query("ALTER DATABASE setfx RESET ALL")


def test_what_the_release_sealed_with_escaped_bytes_still_verifies(venue):
    query("SET bytea_output = escape")
    try:
        a_day_with_files(venue)
    finally:
        connection.close()
    assert (seals.seal() is not None, venue.faults()) == (True, [])


@pytest.mark.parametrize("name", ["DATABASE_URL", "CELERY_BROKER_URL", "EMAIL_URL"])
@pytest.mark.parametrize(
    "password", ["hunter/2", "hunter#2", "hunter?2", "77/hunter", "a@hunter/2"]
)
def test_a_password_that_breaks_its_address_is_never_shown(monkeypatch, name, password):
    scheme = {"DATABASE_URL": "postgresql", "CELERY_BROKER_URL": "redis", "EMAIL_URL": "smtp"}[name]
    monkeypatch.setenv(name, f"{scheme}://user:{password}@127.0.0.1:1/0")
    with pytest.raises(servers.BadSetting, match=f"{name} must look like.*%2F") as caught:
        servers.check(Path())
    assert ("hunter" in str(caught.value), caught.value.__context__) == (False, None)


def test_a_bad_address_is_one_line(tmp_path):
    line = one_line(setfx("up", SETFX_HOME=tmp_path, EMAIL_URL="smtp://u:hunter#2@127.0.0.1:1"))
    assert ("EMAIL_URL" in line, "hunter" in line) == (True, False)


def test_several_hosts_are_tried_for_the_one_that_takes_writes(monkeypatch):
    monkeypatch.setenv(
        "DATABASE_URL", "postgresql://u:p%2Fw@one,[::1]:5433/setfx?keepalives_idle=9"
    )
    found = servers.database(Path())
    assert (found["HOST"], found["PORT"], found["PASSWORD"]) == ("one,::1", "5432,5433", "p/w")
    wanted = {
        "target_session_attrs": "read-write",
        "tcp_user_timeout": 10_000,
        "keepalives_idle": 9,
    }
    assert wanted.items() <= found["OPTIONS"].items()


@pytest.mark.parametrize(
    ("options", "level"),
    [
        ("", ssl.CERT_REQUIRED),
        ("?ssl_cert_reqs=CERT_REQUIRED", ssl.CERT_REQUIRED),
        ("?ssl_cert_reqs=required", ssl.CERT_REQUIRED),
        ("?ssl_cert_reqs=CERT_NONE", ssl.CERT_NONE),
    ],
)
def test_a_tls_broker_is_verified_unless_its_address_says_not_to(monkeypatch, options, level):
    monkeypatch.setenv("CELERY_BROKER_URL", f"rediss://127.0.0.1:1/0{options}")
    found = servers.broker(Path())
    assert (found.url, found.tls["ssl_cert_reqs"]) == ("rediss://127.0.0.1:1/0", level)
    assert found.keepalive["socket_keepalive_options"][socket.TCP_USER_TIMEOUT] == 10_000


def test_a_counter_that_fails_shows_in_the_log_and_the_metrics(venue, caplog, monkeypatch):
    assert metrics(venue)[("setfx_rate_limits_off",)] == 0
    monkeypatch.setattr(broker, "_away_until", 0.0)  # so that the respite ends with the test
    broker.client().config_set("maxmemory", 1)
    try:
        assert refusal_in(venue.browser().post("/login/")) == (400, "invalid username password")
    finally:
        broker.client().config_set("maxmemory", 0)
    assert "the rate limits are off" in caplog.text
    assert metrics(venue)[("setfx_rate_limits_off",)] == 1
    assert "rate limits are off" in venue.browser("operator").get("/admin/").text


def test_ticks_have_no_expiry_and_do_not_pile_up(venue):
    broker.client().delete("steps")
    scheduler = beat.Scheduler(app)
    assert [scheduler.tick() for _ in range(6)] == [1.0] * 6
    waiting = [json.loads(message) for message in broker.client().lrange("steps", 0, -1)]
    assert [message["headers"]["expires"] for message in waiting] == [None] * 3


def test_health_needs_the_outbound_worker(venue):
    for process in (health.SCHEDULER, health.WORKER):
        health.pulse(process)
    answer = venue.browser().get("/healthz")
    assert (answer.status_code, answer.json()["outbound"]) == (503, "down")
    health.pulse(health.OUTBOUND)
    assert venue.browser().get("/healthz").status_code == 200


def test_only_silence_ends_a_transaction(venue):
    def pause(context):
        with transaction.atomic():
            query("SET LOCAL idle_in_transaction_session_timeout = '3s'")
            with context:
                time.sleep(4)
            return query("SELECT 1")

    working, silent = (in_thread(partial(pause, context)) for context in (at_work(), nullcontext()))
    assert (working.result(), isinstance(silent.exception(), Error)) == ([(1,)], True)


FREEZES = """
import os, signal, threading, time, django
django.setup()
from django.db import transaction
from setfx.core import locks

def hold():
    with transaction.atomic():
        locks.hold(locks.Lock.CREDIT)
        time.sleep(600)

for _ in range(8):
    threading.Thread(target=hold).start()
while not locks.query("SELECT count(*) = 7 FROM pg_locks WHERE NOT granted")[0][0]:
    time.sleep(0.05)
os.kill(os.getpid(), signal.SIGSTOP)
"""


def test_a_frozen_process_is_named_and_loses_the_lock_once_for_all_its_threads(venue):
    venue.at("10:00")
    with subprocess.Popen(
        [sys.executable, "-c", FREEZES], env=os.environ | {"SETFX_PROCESS": "web"}
    ) as web:
        try:
            eventually(lambda: psutil.Process(web.pid).status() == psutil.STATUS_STOPPED)
            cut = in_thread(lambda: venue.cut("CEIB", "ROBL"))
            told = eventually(lambda: venue.browser().get("/healthz").json().get("blocked_by"))
            assert (told, health.check()["engine"]) == (f"setfx web {web.pid}", "blocked")
            assert f"setfx web {web.pid}@" in venue.browser("operator").get("/admin/").text
            assert metrics(venue)["setfx_blocked_seconds", told] >= 3
            # Had each of its threads taken a turn, that would be far past this limit.
            assert cut.result(60)
            assert locks.blocker() is None
        finally:
            web.kill()


@pytest.mark.parametrize("password", ["contrase%C3%B1a", "123?a=b"])
def test_a_mail_password_that_could_never_work_is_refused_at_the_start(monkeypatch, password):
    monkeypatch.setenv("EMAIL_URL", f"smtp://me:{password}@127.0.0.1:25")
    with pytest.raises(servers.BadSetting, match="EMAIL_URL"):
        servers.mail()


def test_a_key_s_request_outlives_a_connection_that_was_dropped_while_idle(venue):
    api = venue.api("ceib.trader")
    ((own,),) = query("SELECT pg_backend_pid()")
    connection.close_if_unusable_or_obsolete()  # as between two requests
    assert in_thread(partial(query, "SELECT pg_terminate_backend(%s, 5000)", own)).result()
    assert api.get("/api/v1/status/").status_code == 200
    assert query("SELECT pg_backend_pid()") != [(own,)]


def test_a_statement_runs_again_with_other_types_and_after_an_error(venue):
    for value in (1, 2**40, "text", [1, 2], None):
        assert query("SELECT %s", value) == [(value,)]
    assert query("SELECT 6 / %s", 2) == [(3,)]
    with pytest.raises(Error, match="division by zero"):
        query("SELECT 6 / %s", 0)
    assert query("SELECT 6 / %s", 3) == [(2,)]
