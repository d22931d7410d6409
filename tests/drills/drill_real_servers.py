"""What real machines do to a venue: freeze, fall silent, keep bad time, and log what they see."""

import os
import re
import signal
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import psycopg
import pytest
import redis

from setfx.core.locks import Lock
from tests.drills.aftermath import check
from tests.drills.flow import CLIENT, Flow
from tests.drills.servers import Postgres, serve, start_pgbouncer, start_redis
from tests.relay import Relay
from tests.stack.day import send_quotes
from tests.support import eventually, in_thread, needs, one_line, self_signed

PROMISED_SECONDS = 30


@pytest.fixture
def found_and_serve(demo_backup):
    def start(own, processes, **options):
        own.succeed("restore", demo_backup)
        own.succeed("migrate", "--demo", "--no-robots")
        serve(own, processes, **options)

    return start


def resumes(flow, after):
    seconds = flow.goes_on()
    print(f"Trading resumed {seconds:.1f} s after {after}.")
    assert seconds < PROMISED_SECONDS


@contextmanager
def web_frozen_within_the_lock(stack, database):
    """Stop the web process that is registering a trade. Give its id."""
    trader = stack.api("ceib.trader")
    price = trader.get("status/").json()["reference_price"]
    terms = {"product": "spot", "side": "buy", "price": price, "amount": 1, "client": CLIENT}
    holder = """
        SELECT application_name FROM pg_locks JOIN pg_stat_activity USING (pid)
        WHERE locktype = 'advisory' AND objid = %s AND granted AND wait_event = 'relation'
    """
    with psycopg.connect(database, autocommit=True) as watcher, psycopg.connect(database) as trap:
        trap.execute("LOCK matching_trade IN SHARE MODE")
        in_thread(lambda: trader.post("trades/", json=terms))
        (name,) = eventually(lambda: watcher.execute(holder, [Lock.CREDIT.value]).fetchone())
        os.kill(web := int(re.match(r"setfx web (\d+)@", name)[1]), signal.SIGSTOP)
    try:
        yield web
    finally:
        with suppress(ProcessLookupError):
            os.kill(web, signal.SIGCONT)


def who_blocks(stack):
    """A request that goes to the frozen process is never answered."""
    with suppress(httpx.TimeoutException), stack.client() as client:
        return client.get("/healthz", timeout=0.7).json().get("blocked_by")


def through_a_frozen_web_process(stack, database):
    flow = Flow(stack)
    with web_frozen_within_the_lock(stack, database) as web, flow:
        named = in_thread(lambda: eventually(lambda: who_blocks(stack), PROMISED_SECONDS))
        resumes(flow, "a web process froze")
        assert named.result() == f"setfx web {web}"
    flow.in_doubt += 1
    eventually(stack.is_healthy)
    send_quotes(stack)
    check(stack, flow, stack.demo["date"])


def test_a_frozen_web_process(own, processes, found_and_serve):
    found_and_serve(own, processes)
    through_a_frozen_web_process(own, own.settings["DATABASE_URL"])


def test_a_frozen_web_process_behind_pgbouncer(own, processes, postgres, found_and_serve):
    direct = own.settings["DATABASE_URL"]
    own.settings["DATABASE_URL"] = start_pgbouncer(processes, postgres)
    found_and_serve(own, processes)
    through_a_frozen_web_process(own, direct)
    own.succeed("backup", processes.folder / "venue.zip")


def test_a_frozen_web_process_under_up(demo):
    sockets = (demo.start("--demo", "--no-robots").home / "sockets").resolve()
    through_a_frozen_web_process(demo, f"host={sockets} user=setfx dbname=setfx port=5432")


def test_each_process_of_up_freezes(demo):
    today = demo.start("--demo", "--no-robots").demo["date"]
    with Flow(demo) as flow:
        for name in ("engine", "web", "worker", "beat", "outbound", "valkey"):
            flow.goes_on()
            os.killpg(frozen := demo.ids()[name], signal.SIGSTOP)
            resumes(flow, f"{name} froze")
            eventually(lambda: demo.ids().get(name) not in {None, frozen})  # noqa: B023
            eventually(demo.is_healthy)
        send_quotes(demo)
    check(demo, flow, today)


def test_a_failover_from_a_primary_that_falls_silent(own, processes, postgres, found_and_serve):
    replica = Postgres(processes, replica_of=postgres)
    with Relay(postgres.port) as network:
        hosts = f"127.0.0.1:{network.port},127.0.0.1:{replica.port}"
        own.settings["DATABASE_URL"] = (
            f"postgresql://setfx@{hosts}/setfx?target_session_attrs=read-write"
        )
        found_and_serve(own, processes)
        with Flow(own) as flow:
            flow.goes_on(30)
            network.fall_silent()
            processes.stop("postgres", signal.SIGQUIT)
            assert replica.execute("SELECT pg_promote()") == [(True,)]
            resumes(flow, "the replica was promoted")
            eventually(own.is_healthy)
            send_quotes(own)
        check(own, flow, own.demo["date"])
    assert processes.all_alive()


def test_the_broker_s_connections_fall_silent(own, processes, found_and_serve):
    port = urlsplit(own.settings["CELERY_BROKER_URL"]).port
    with Relay(port) as network:
        own.settings["CELERY_BROKER_URL"] = f"redis://:secret@127.0.0.1:{network.port}/0"
        found_and_serve(own, processes)
        with Flow(own) as flow:
            flow.goes_on()
            network.fall_silent(takes_new=True)
            # Whichever is at work, the next session has to come through the broker.
            for name in ("engine-1", "engine-2"):
                processes.stop(name, signal.SIGKILL)
            processes.restart("engine-1")
            resumes(flow, "the broker fell silent and the engine died")
            eventually(own.is_healthy)
            send_quotes(own)
        check(own, flow, own.demo["date"])


def test_beat_s_clock_is_a_minute_behind(own, processes, found_and_serve):
    library = needs("faketime", next(Path("/usr/lib").glob("*/faketime/libfaketime.so.1"), None))
    found_and_serve(own, processes, beat_under=["env", f"LD_PRELOAD={library}", "FAKETIME=-60"])
    with Flow(own) as flow:
        flow.goes_on()
        # A task that is never waiting to be acknowledged can't be handed out a second time.
        broker = redis.Redis.from_url(own.settings["CELERY_BROKER_URL"])
        assert not broker.exists("unacked", "unacked_index")
        send_quotes(own)
    check(own, flow, own.demo["date"])


def test_a_broker_with_a_private_certificate(own, processes):
    processes.stop("redis")
    own.settings["CELERY_BROKER_URL"] = start_redis(processes, tls=True)
    own.succeed("migrate", "--demo", "--no-robots")
    assert "ssl_ca_certs" in one_line(own.command("run", "worker"))

    certificate, _key = self_signed(processes.folder)
    own.settings["CELERY_BROKER_URL"] += f"?ssl_cert_reqs=CERT_REQUIRED&ssl_ca_certs={certificate}"
    serve(own, processes)
    # The count starts afresh each minute, so this many pass the limit whenever they begin.
    with own.client() as stranger:
        assert 429 in {stranger.post("/login/").status_code for _ in range(130)}
    assert "setfx_rate_limits_off 0" in own.api("operator").get(f"{own.url}/metrics").text


def test_no_secret_in_an_address_reaches_a_log(own, processes, found_and_serve):
    found_and_serve(own, processes)
    secrets = ["/password/choose/?token=1.a-live-secret", "/circulars/feed.atom?key=a-live-secret"]

    def visit_each():
        with own.client() as client:
            return {client.get(path).status_code for path in secrets}

    assert max(visit_each()) < 500
    own.client().get("/login/", headers={"Referer": own.url + secrets[0]})
    for name in ("web-1", "web-2"):
        processes.stop(name)
    assert visit_each() == {502}
    logs = {log.name: log.read_text() for log in processes.folder.glob("*.log")}
    assert logs["nginx-setfx.log"].count("GET /circulars/feed.atom ") == 2
    assert [name for name, text in logs.items() if "a-live-secret" in text] == []
