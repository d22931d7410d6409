"""Faults under `setfx up`, while members trade. Each ends with the same check."""

import os
import re
import signal
import socket
from contextlib import ExitStack, suppress
from urllib.parse import quote

import psutil
import pytest
import redis
from aiosmtpd.controller import Controller

from tests.drills.aftermath import check, mail_waiting
from tests.drills.flow import Flow
from tests.drills.servers import Processes
from tests.notices.test_mail import Inbox
from tests.stack.day import curve_at, finished_steps, order, send_quotes
from tests.stack.running import Stack
from tests.support import eventually

FLAGS = ("--demo", "--no-robots")
NAMES = ("engine", "worker", "outbound", "beat", "web", "valkey", "postgres")


def kill(stack, *names):
    """kill -9, then wait for `up` to put others in their place."""
    before = {name: stack.ids()[name] for name in names}
    for process_id in before.values():
        os.kill(process_id, signal.SIGKILL)
    eventually(lambda: all(stack.ids().get(n) not in {None, old} for n, old in before.items()))


def cut_the_power(stack, *clock):
    """Kill `up` and all under it. The clock is in PostgreSQL, so that goes last if it must move."""
    stack.stop(signal.SIGKILL)
    postgres = [process for process in stack.processes() if process.name() == "postgres"]
    _kill_all(set(stack.processes()) - set(postgres))
    if clock:
        stack.clock(*clock)
    _kill_all({*postgres, *psutil.Process(stack.ids()["postgres"]).children()})
    eventually(lambda: not stack.processes())


def _kill_all(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def through_the_day(stack, fault):
    """The fault strikes in the morning's trading, and again just as the curve comes due."""
    today = stack.demo["date"]
    with Flow(stack) as flow:
        flow.goes_on()
        fault()
        eventually(stack.is_healthy)
        flow.goes_on()
        send_quotes(stack)
        stack.clock("12:59:59")
        fault()
    check(stack, flow, today)


@pytest.mark.parametrize("names", [*zip(NAMES), NAMES], ids=[*NAMES, "all"])
def test_kill(demo, names):
    through_the_day(demo.start(*FLAGS), lambda: kill(demo, *names))


def test_a_power_cut(demo):
    def fault():
        cut_the_power(demo)
        demo.start(*FLAGS)

    through_the_day(demo.start(*FLAGS), fault)


def test_the_launcher_is_killed_and_leaves_the_rest_running(demo, tmp_path):
    def fault():
        demo.stop(signal.SIGKILL)
        strays = demo.processes()
        demo.succeed("backup", tmp_path / "venue.zip")
        assert demo.is_healthy()
        demo.start(*FLAGS)
        assert not set(strays) & set(demo.processes())

    through_the_day(demo.start(*FLAGS), fault)


def test_the_broker_loses_its_data(demo):
    demo.start(*FLAGS)
    broker = redis.Redis(unix_socket_path=str((demo.home / "sockets/valkey.sock").resolve()))

    def fault():
        # With the worker frozen, there are tasks in the queue to lose.
        os.killpg(worker := demo.ids()["worker"], signal.SIGSTOP)
        try:
            eventually(lambda: broker.llen("steps"))
            broker.flushall()
        finally:
            os.killpg(worker, signal.SIGCONT)

    through_the_day(demo, fault)


@pytest.mark.parametrize("until", [["13:05"], ["08:30", "--next-day"]], ids=["13:05", "overnight"])
def test_down_from_12_20(demo, until):
    before = demo.start(*FLAGS).demo
    with Flow(demo) as flow:
        send_quotes(demo)
        demo.clock("12:20")
        flow.goes_on()
        cut_the_power(demo, *until)
        assert demo.start(*FLAGS).demo["users"] == before["users"]
        if demo.demo["date"] != before["date"]:
            flow.goes_on()
    steps = check(demo, flow, before["date"])
    assert steps["preliminary_curve"]["late"]
    assert steps["final_curve"]["late"]


def test_two_of_each(demo):
    sockets = (demo.start(*FLAGS).home / "sockets").resolve()
    settings = demo.settings | {
        "SETFX_URL": demo.url,
        "DATABASE_URL": f"postgresql://setfx@{quote(str(sockets), safe='')}:5432/setfx",
        "CELERY_BROKER_URL": f"redis+socket://{sockets}/valkey.sock",
    }
    with Processes(demo.home.parent, settings) as twins:
        for name in ("beat", "engine", "worker", "outbound"):
            twins.run(name)
        through_the_day(demo, lambda: kill(demo, "engine"))
        assert twins.all_alive()


def test_the_mail_server_is_down(demo):
    """At first it takes calls and says nothing, which is worse than refusing them."""
    with socket.create_server(("127.0.0.1", 0)) as silent:
        port = silent.getsockname()[1]
        demo.settings["EMAIL_URL"] = f"smtp://127.0.0.1:{port}"
        today = demo.start(*FLAGS).demo["date"]
        with Flow(demo) as flow:
            send_quotes(demo)
            flow.goes_on()
            demo.clock("13:00")
            curve_at(demo, "final")
        check(demo, flow, today, mail_leaves=False)
        assert mail_waiting(demo)

    server = Controller(inbox := Inbox(), hostname="127.0.0.1", port=port)
    server.start()
    with ExitStack() as undo:
        undo.callback(server.stop)
        eventually(lambda: not mail_waiting(demo), 400)
    ids = [message["Message-ID"] for message in inbox.messages]
    assert len(ids) == len(set(ids))
    files = [
        file.get_filename()
        for message in inbox.messages
        if message["To"] == "curvas@example.com"
        for file in message.iter_attachments()
    ]
    assert files.count(f"curve-{today}-v2.csv") == 1


def test_a_backup_taken_while_trading(demo, tmp_path):
    today = demo.start(*FLAGS).demo["date"]
    backup, copy = tmp_path / "venue.zip", Stack(tmp_path / "copy")
    with Flow(demo) as flow:
        send_quotes(demo)
        flow.goes_on()
        seal = re.search(r"\d+:\w{64}", demo.succeed("verify"))[0]
        before = flow.so_far()
        demo.succeed("backup", backup)
        flow.goes_on()
    check(demo, flow, today)
    demo.stop()

    copy.succeed("restore", backup)
    copy.succeed("verify", "--seal", seal)
    with ExitStack() as undo:
        undo.callback(copy.clean_up)
        check(copy.start(*FLAGS), before, today)


def test_robots_trade_through_the_death_of_each_process(demo):
    today = demo.start("--demo").demo["date"]
    operator = demo.api("operator")
    eventually(lambda: operator.get("orders/").json()["results"])
    for name in demo.ids():
        kill(demo, name)
    eventually(demo.is_healthy)
    eventually(lambda: order(demo, "ceib", "buy", os.urandom(4).hex()).status_code == 201)

    demo.clock("17:15")
    sources = [tenor["source"] for tenor in curve_at(demo, "final")["tenors"].values()]
    assert sources.count("none") <= 1
    finished_steps(demo, today)
    demo.succeed("verify")
    assert demo.stop(signal.SIGINT) == 0
    assert demo.processes() == []
    assert "can't become a real venue" in demo.command("up", "--port", demo.port).stderr
