"""A day on the real stack, driven only from outside: HTTP, and the `setfx` command."""

import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from random import Random
from threading import Event
from uuid import uuid4

from tests.support import CASES, eventually, trimmed

QUOTES = [
    {"tenor": "1M", "side": "ask", "points": "18.80", "amount": 5_000_000},
    {"tenor": "2M", "side": "bid", "points": "37.60", "amount": 5_000_000},
]
CURVE = {
    "1M": {"source": "traded", "points": "18.85", "bid": None, "ask": None},
    "2M": {"source": "quoted", "points": "37.90", "bid": "37.60", "ask": "38.20"},
    "9M": {"source": "none", "points": None, "bid": None, "ask": None},
}


def order(stack, code, side, client_id):
    trader = stack.api(f"{code}.trader")
    price = trader.get("status/").json()["reference_price"]
    terms = {"book": "spot", "side": side, "price": price, "amount": 1_000_000}
    return trader.post("orders/", json={"client_id": client_id, **terms})


def send_quotes(stack):
    stack.clock("12:15")
    file = {"file": (CASES / "quotes/accepted/template.xlsx").read_bytes()}
    assert stack.api("ceib.trader").post("curve-submissions/", files=file).status_code == 201
    answer = stack.api("robl.trader").post("curve-submissions/", json={"quotes": QUOTES})
    assert answer.status_code == 201


def curve_at(stack, stage):
    def published():
        curve = stack.api().get(f"curves/{stack.demo['date']}/").json()
        return curve if curve.get("stage") == stage else None

    return eventually(published)


def finished_steps(stack, on):
    def all_done():
        steps = stack.api("operator").get("steps/", params={"date": on}).json()["results"]
        return {s["name"]: s for s in steps} if all(s["status"] == "done" for s in steps) else None

    return eventually(all_done)


def events(stack, kind, on):
    query = {"kind": kind, "since": f"{on}T00:00:00-05:00"}
    return stack.api("compliance").get("audit/", params=query).json()["results"]


def test_celery_runs_a_whole_day(demo):
    today = demo.start("--demo", "--no-robots").demo["date"]
    assert demo.api("operator").get("status/").json()["now"].startswith(f"{today}T10:0")
    assert demo.api("operator").get("orders/").json()["results"] == []

    assert order(demo, "ceib", "buy", "1").status_code == 201
    assert order(demo, "robl", "sell", "1").json()["trades"][0]["cleared"] is True
    order(demo, "ceib", "buy", "2")
    assert order(demo, "guad", "sell", "1").json()["trades"][0]["cleared"] is False
    risk = demo.api("ceib.risk")
    assert risk.put("limits/spot/ROBL/", json={"amount": 1}).status_code == 409
    assert risk.put("limits/spot/ROBL/", json={"amount": 1, "at_close": True}).status_code == 202
    assert risk.post("limits/cuts/", json={"counterparty": "GUAD"}).status_code == 201
    resting = order(demo, "ceib", "buy", "3").json()
    assert order(demo, "guad", "sell", "2").json()["trades"] == []

    send_quotes(demo)
    demo.clock("12:27")
    assert trimmed(curve_at(demo, "preliminary")["tenors"], CURVE) == CURVE
    demo.clock("13:00")
    assert trimmed(curve_at(demo, "final")["tenors"], CURVE) == CURVE
    assert order(demo, "ceib", "buy", "4").status_code == 409
    demo.clock("17:15")
    assert len(finished_steps(demo, today)) == len(events(demo, "step.done", today))
    assert risk.get(f"orders/{resting['id']}/").json()["status"] == "expired"
    assert [e["actor"] for e in events(demo, "limit.cut", today)] == ["ceib.risk"]
    assert [e["details"]["amount"] for e in events(demo, "limit.applied", today)] == [1]

    compliance = demo.api("compliance")
    evidence = compliance.get(f"curves/{today}/evidence/").text
    assert json.loads(evidence)["windows_last_month"] >= 15
    recomputed = json.loads(demo.command("curve", "-", stdin=evidence).stdout)
    assert trimmed(recomputed["final"], CURVE) == CURVE
    replayed = demo.command("replay", "-", stdin=compliance.get(f"journals/{today}/").text)
    assert [trade["seller"] for trade in json.loads(replayed.stdout)["trades"]] == ["ROBL", "GUAD"]

    found = {alert["detector"] for alert in compliance.get("alerts/").json()["results"]}
    assert found >= {"spoofing", "round_trip", "off_market", "late_registration", "outlying_quote"}
    assert demo.command("verify").returncode == 0
    assert "not as in your copy" in demo.command("verify", "--seal", "1:" + "0" * 64).stderr

    assert "never goes back" in demo.command("clock", "09:00").stderr
    demo.clock("08:00", "--next-day")
    tomorrow = demo.api("operator").get("status/").json()["now"][:10]
    eventually(lambda: events(demo, "market.opened", tomorrow))


def test_steps_that_came_due_while_it_was_down_run_once_with_the_same_result(demo):
    today = demo.start("--demo", "--no-robots").demo["date"]
    logins = demo.demo["users"]
    send_quotes(demo)
    demo.stop(signal.SIGKILL)
    for name in ("beat", "worker", "engine", "outbound"):
        os.killpg(demo.ids()[name], signal.SIGKILL)
    strays = demo.processes()
    demo.clock("17:20")
    assert demo.api().get(f"curves/{today}/").status_code == 404

    demo.start("--demo", "--no-robots")
    assert not set(strays) & set(demo.processes())
    assert demo.demo["users"] == logins
    steps = finished_steps(demo, today)
    assert steps["preliminary_curve"]["late"]
    assert steps["final_curve"]["late"]
    final = curve_at(demo, "final")
    assert (final["version"], trimmed(final["tenors"], CURVE)) == (2, CURVE)
    assert len(demo.api("ceib.trader").get("trades/").json()["results"]) == 1


def test_robots_trade_and_every_process_is_restarted_when_it_dies(demo):
    demo.start("--demo")
    operator = demo.api("operator")
    eventually(lambda: operator.get("orders/").json()["results"])
    for name, before in demo.ids().items():
        demo.kill(name)
        eventually(lambda name=name, before=before: demo.ids().get(name) not in {None, before})
    eventually(demo.is_healthy)
    eventually(lambda: order(demo, "ceib", "buy", os.urandom(4).hex()).status_code == 201)

    demo.clock("13:00")
    sources = [tenor["source"] for tenor in curve_at(demo, "final")["tenors"].values()]
    assert sources.count("none") <= 1
    assert demo.stop(signal.SIGINT) == 0
    assert demo.processes() == []
    assert "can't become a real venue" in demo.command("up", "--port", demo.port).stderr


def test_nothing_acknowledged_is_lost_when_the_engine_is_killed_mid_flow(demo):
    today = demo.start("--demo", "--no-robots").demo["date"]
    price = Decimal(demo.api("operator").get("status/").json()["reference_price"])
    stop, answers = Event(), []

    def flood(code, side, seed):
        client, dice = demo.api(f"{code}.trader"), Random(seed)
        while not stop.is_set():
            terms = {
                "price": str(price + dice.randrange(3)),
                "amount": 250_000 * dice.randint(1, 3),
            }
            order = {"client_id": uuid4().hex, "book": "spot", "side": side, **terms}
            answers.append(client.post("orders/", json=order).json())

    def traded_since(start):
        return sum(bool(answer.get("trades")) for answer in answers[start:])

    with ThreadPoolExecutor(4) as pool:
        sides = [("ceib", "buy"), ("robl", "sell"), ("ceib", "buy"), ("guad", "sell")]
        clients = [pool.submit(flood, *who, seed) for seed, who in enumerate(sides)]
        try:
            eventually(lambda: traded_since(0) > 20)
            demo.kill("engine")
            killed_at = len(answers) + len(clients)
            eventually(lambda: traded_since(killed_at) > 20)
        finally:
            stop.set()
    for client in clients:
        client.result()

    staff = demo.api("compliance")
    eventually(lambda: not staff.get("orders/", params={"status": "pending"}).json()["results"])
    orders, trades = (
        staff.get(path, params={"limit": 1000}).json()["results"] for path in ("orders/", "trades/")
    )
    accepted = sorted(answer["id"] for answer in answers if "id" in answer)
    assert [order["id"] for order in reversed(orders) if order["id"] in accepted] == accepted
    reported = {trade["code"] for answer in answers for trade in answer.get("trades", [])}
    assert reported <= {trade["code"] for trade in trades}

    # One engine that never stopped, given the same journal, makes the same trades and queues.
    replayed = json.loads(
        demo.command("replay", "-", stdin=staff.get(f"journals/{today}/").text).stdout
    )
    assert [(t["seller"], t["price"], t["amount"]) for t in replayed["trades"]] == [
        (t["seller"], t["price"], t["amount"]) for t in reversed(trades)
    ]
    for side, rows in staff.get("books/spot/").json().items():
        assert [str(row["order"]) for row in rows] == [
            row["id"] for row in replayed["books"]["spot"][side]
        ]
