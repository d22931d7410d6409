"""The whole venue, as `setfx up` runs it: durable commits, and clients on the same machine."""

import http.client
import json
import os
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from random import Random
from statistics import median, quantiles
from uuid import uuid4

import psutil

from setfx.home import Home
from setfx.launcher.up import programs
from tests.benchmarks.bench_scale import connect
from tests.stack.running import free_port
from tests.support import eventually

CLIENTS, SECONDS, ROUNDS = 16, 4, 9


def timed(work):
    start = time.monotonic()
    work()
    return time.monotonic() - start


@contextmanager
def bare_server(stack):
    """The same server command and the same database as the venue's."""
    port = free_port()
    command = programs(Home(stack.home), "127.0.0.1", port)[0].command
    environment = {**os.environ, "SETFX_HOME": str(stack.home)}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    server = subprocess.Popen(
        [*command[:-1], "tests.benchmarks.bare:application"], env=environment, **quiet
    )

    def listens():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    try:
        eventually(listens)
        yield port
    finally:
        server.terminate()
        server.wait()


def load(port, tokens, price, batch=0, seconds=SECONDS):
    """Orders a second, and each request's seconds. A tenth of the orders are priced to trade."""
    deadline = time.monotonic() + seconds

    def client(number):
        dice, web, latencies = Random(number), http.client.HTTPConnection("127.0.0.1", port), []
        side, sign = ("buy", 1) if number % 2 else ("sell", -1)
        headers = {"Authorization": f"Bearer {tokens[side]}", "Content-Type": "application/json"}

        def order():
            at = price + sign * (1 if dice.random() < 0.1 else -1)
            return {
                "client_id": uuid4().hex,
                "book": "spot",
                "side": side,
                "price": str(at),
                "amount": 1,
            }

        while (start := time.monotonic()) < deadline:
            body = {"orders": [order() for _ in range(batch)]} if batch else order()
            web.request(
                "POST", f"/api/v1/orders/{'batch/' * bool(batch)}", json.dumps(body), headers
            )
            answer = web.getresponse()
            text = answer.read()
            assert text.count(b'"http_status":201') == batch if batch else answer.status == 201, (
                text[:300]
            )
            latencies.append(time.monotonic() - start)
        web.close()
        return latencies

    start = time.monotonic()
    with ThreadPoolExecutor(CLIENTS) as pool:
        latencies = [taken for each in pool.map(client, range(CLIENTS)) for taken in each]
    return len(latencies) * (batch or 1) / (time.monotonic() - start), latencies


def idle_use(stack, seconds=30):
    """The share of a core that the venue takes with nobody using it, and its memory in MB."""

    def seconds_used():
        return sum(sum(process.cpu_times()[:4]) for process in processes)

    with connect(stack) as database:  # as PostgreSQL would, once, within a minute of the founding
        database.execute("VACUUM ANALYZE")
    time.sleep(3)
    processes = [psutil.Process(stack.launcher.pid), *stack.processes()]
    before = seconds_used()
    time.sleep(seconds)
    processes = [psutil.Process(stack.launcher.pid), *stack.processes()]
    # A page that several processes share is counted once between them.
    memory = sum(process.memory_full_info().pss for process in processes)
    return (seconds_used() - before) / seconds, memory / 2**20


def allow_a_flood(stack):
    """From tomorrow, a lot is one dollar and a member may rest 100,000 orders."""
    script = """
from datetime import timedelta
from setfx.circulars.services import drafts, publishing
from setfx.core import clock
one, two = User.objects.filter(username__startswith="operator")
heading = dict(subject="Load", text="Load", signer="Load")
draft = drafts.draft_circular(effective_on=clock.today() + timedelta(1), actor=one, **heading)
drafts.set_parameters(circular=draft, values={"lot": "1", "max_open_orders": "100000"}, actor=one)
publishing.approve_circular(circular=draft, actor=two)
publishing.publish_circular(circular=draft, actor=one)
"""
    shell = [
        programs(Home(stack.home), "", 0)[0].command[0],
        "manage.py",
        "shell",
        "-v0",
        "-c",
        script,
    ]
    subprocess.run(shell, env={**os.environ, "SETFX_HOME": str(stack.home)}, check=True)


def test_idle(demo):
    print(
        "\nAn idle venue in market hours: {:.1%} of a core, {:.0f} MB".format(
            *idle_use(demo.start("--demo", "--no-robots"))
        )
    )


def test_stack(stack, monkeypatch):
    monkeypatch.setenv("SETFX_RATE", "1000000")  # requests are still counted, and none is refused
    print(f"\nFirst start of the demo: {timed(lambda: stack.start('--demo')):.0f} s")
    stack.clock("12:27")
    stack.clock("12:59:55")
    final = f"curves/{stack.demo['date']}/"
    eventually(lambda: stack.api().get(final).json().get("stage") == "final")
    seen = datetime.fromisoformat(stack.api("operator").get("status/").json()["now"])
    print(f"Final curve readable {seen.second + seen.microsecond / 1e6:.1f} s after 13:00")
    stack.stop()
    print(f"Later start: {timed(lambda: stack.start('--demo', '--no-robots')):.0f} s")

    allow_a_flood(stack)
    stack.clock("09:00", "--next-day")
    eventually(stack.is_healthy)
    users = {user["username"]: user["token"] for user in stack.demo["users"]}
    tokens = {"buy": users["ceib.trader"], "sell": users["robl.trader"]}
    buyer = stack.api("ceib.trader")
    price = Decimal(buyer.get("status/").json()["reference_price"])

    def trades_again():
        order = {
            "client_id": uuid4().hex,
            "book": "spot",
            "side": "buy",
            "price": str(price),
            "amount": 1,
        }
        return buyer.post("orders/", json=order).status_code == 201

    eventually(trades_again)
    stack.kill("engine")
    pause = timed(lambda: eventually(trades_again))
    print(f"Trading resumes {pause:.1f} s after the engine is killed")

    with bare_server(stack) as bare_port:
        runs = {
            "bare insert": (bare_port, 0),
            "single orders": (stack.port, 0),
            "batches of 100": (stack.port, 100),
        }
        results = {name: [] for name in runs}
        for warming in [True] + [False] * ROUNDS:
            for name, (port, batch) in runs.items():
                outcome = load(port, tokens, price, batch, 3 if warming else SECONDS)
                results[name] += [] if warming else [outcome]
                for code in ("ceib", "robl"):
                    stack.api(f"{code}.trader").post("orders/cancel-all/")
                eventually(trades_again)
    rate = {name: median(speed for speed, _ in outcomes) for name, outcomes in results.items()}
    for name, outcomes in results.items():
        cuts = quantiles([taken * 1000 for _, latencies in outcomes for taken in latencies], n=100)
        print(f"  {name:<16}{rate[name]:>8,.0f} /s   p50 {cuts[49]:.0f} ms   p99 {cuts[98]:.0f} ms")
    # Round by round, since a shared machine's speed drifts more than the two differ.
    pairs = zip(results["single orders"], results["bare insert"], strict=True)
    ratios = [single / bare for (single, _), (bare, _) in pairs]
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
    print(f"  single / bare: {median(ratios):.2f}, in rounds of {spread} (target 0.55)")
    print(f"  batch / single: {rate['batches of 100'] / rate['single orders']:.1f} (target 10)")
