"""Slow work of each kind beside order flow and a kill switch, on a usual day and ten times it."""

import json
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from itertools import islice
from statistics import median
from uuid import uuid4

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.stack.running import everything
from tests.support import eventually

TRADES, FORWARDS, USERS, LOT = 2_600, 5_000, 500, 250_000
TARGETS = {1: 25, 10: 60}
POINTS = {"1W": 4, "2W": 9, "1M": 19, "2M": 38, "3M": 54, "6M": 103, "12M": 200, "18M": 295}
POINTS["9M"] = 150


class Busy:
    def __init__(self, stack, size):
        self.stack, self.size, self.worst = stack, size, [0, 0, 0]
        program = [sys.executable, "-m", "tests.benchmarks.busy_venue", str(FORWARDS * size)]
        settings = os.environ | stack.settings
        self.keys = json.loads(subprocess.check_output(program, env=settings))
        self.codes = list(self.keys)
        self.operator, self.second = self.staff("operator"), self.staff("operator2")
        self.go_to("10:00", "--next-day")
        status = self.operator.get("status/").json()
        self.price, self.date = Decimal(status["reference_price"]), status["now"][:10]

    def staff(self, name):
        client = self.stack.api(name)
        client.timeout = 600
        return client

    def api(self, number, role):
        key = self.keys[self.codes[number]][role]
        client = self.stack.client("/api/v1/", {"Authorization": f"Bearer {key}"})
        client.timeout = 600
        return client

    def go_to(self, *when):
        """Move the clock, and wait for the steps that fall due."""
        self.stack.clock(*when)
        eventually(lambda: self.stack.is_healthy() and self.is_up_to_date(), 300)

    def is_up_to_date(self):
        now = self.operator.get("status/").json()["now"]
        due = [s for s in everything(self.operator, "steps/") if s["due_at"] <= now]
        return all(step["status"] == "done" for step in due) and not self.metric("follow_ups")

    def metric(self, name):
        families = text_string_to_metric_families(
            self.operator.get(self.stack.url + "/metrics").text
        )
        samples = (sample for family in families for sample in family.samples)
        return next(s.value for s in samples if name in {s.name, *s.labels.values()})

    def terms(self, side, amount=LOT, away=0):
        order = {"client_id": uuid4().hex, "book": "spot", "side": side, "amount": amount}
        return order | {"price": str(self.price + away)}

    def fill_the_day(self):
        """Each round rests one large order, which a hundred small ones take."""
        desks = [self.api(number, "trader") for number in range(len(self.codes))]
        for n in range(TRADES * self.size // 100):
            maker, taker = desks[n % 40], desks[(n + 1 + n // 40) % 40]
            maker.post("orders/", json=self.terms("sell", 100 * LOT)).raise_for_status()
            batch = {"orders": [self.terms("buy") for _ in range(100)]}
            taker.post("orders/batch/", json=batch).raise_for_status()

    @contextmanager
    def flow(self):
        """Send orders that trade, and throw a kill switch over a resting order, until it ends."""
        orders, switches, stale, has_ended = [], [], [], threading.Event()

        def timed(times, send):
            start, answer = time.monotonic(), send()
            times.append(time.monotonic() - start)
            return answer

        def trade():
            desks = {"buy": self.api(0, "trader"), "sell": self.api(1, "trader")}
            while not has_ended.wait(0.05):
                desk = desks[side := ("sell", "buy")[len(orders) % 2]]
                terms = self.terms(side)
                answer = timed(orders, lambda d=desk, t=terms: d.post("orders/", json=t))
                if answer.status_code == 202:
                    answer = desk.get(f"orders/{answer.json()['id']}/")
                stale.extend([answer] * ("stale" in answer.text))
                assert answer.is_success or stale or "closed" in answer.text, answer.text

        def stop():
            desk, risk = self.api(2, "trader"), self.api(2, "risk")
            while not has_ended.wait(0.3):
                desk.post("orders/", json=self.terms("buy", away=-20))
                timed(switches, lambda: risk.post("kill-switch/", json={})).raise_for_status()
                risk.delete("kill-switch/").raise_for_status()

        with ThreadPoolExecutor(2) as pool:
            running = [pool.submit(trade), pool.submit(stop)]
            try:
                yield orders, switches, stale
                eventually(lambda: switches or any(each.done() for each in running))
            finally:
                has_ended.set()
        for each in running:
            each.result()

    def time_alone(self):
        with self.flow() as (orders, switches, _stale):
            time.sleep(5)
        self.alone = median(orders), median(switches)
        print(
            "  alone: an order takes {:.0f} ms, a kill switch {:.0f} ms".format(
                *(1000 * s for s in self.alone)
            )
        )

    def beside(self, name, work):
        with self.flow() as (orders, switches, stale):
            start, said = time.monotonic(), work()
            seconds = time.monotonic() - start
        seen = max(orders) / self.alone[0], max(switches) / self.alone[1], len(stale)
        self.worst = list(map(max, self.worst, seen))
        print(
            f"  {name}: {seconds:.1f} s. Slowest of {len(orders)} orders {seen[0]:.0f}×, of "
            f"{len(switches)} kill switches {seen[1]:.0f}×; {len(stale)} stale. {said or ''}"
        )

    def import_users(self, prefix, count):
        rows = (
            f"{self.codes[n % 40]},{prefix}{n},trader,{prefix}{n}@example.com" for n in range(count)
        )
        file = "\n".join(["member,username,roles,email", *rows]).encode()
        answer = self.operator.post(
            "imports/users/", files={"file": file}, data={"reason": "Bench"}
        )
        assert answer.status_code == 200, answer.text

    def register(self, number, **terms):
        usual = {"product": "ndf", "side": "buy", "amount": 10**6, "tenor": "9M"}
        usual["price"] = str(self.price + 150)
        answer = self.api(number, "trader").post("trades/", json=usual | terms)
        return answer.raise_for_status().json()["code"]

    def users_and_clients(self):
        with ThreadPoolExecutor(1) as pool:
            importing, slowest = pool.submit(self.import_users, "person", USERS), 0
            while not importing.done():
                start = time.monotonic()
                self.register(3, client={"name": "Flores", "other_id": uuid4().hex})
                slowest = max(slowest, time.monotonic() - start)
                time.sleep(0.5)
        importing.result()
        return f"The slowest registration took {slowest:.2f} s"

    def bulletins(self):
        def fetch(number):
            office = self.api(number, "backoffice")
            return [office.get("reports/bulletin.xlsx").status_code for _ in range(2)]

        with ThreadPoolExecutor(40) as pool:
            answers = [status for own in pool.map(fetch, range(40)) for status in own]
        assert set(answers) <= {200, 503}
        return f"{answers.count(503)} of 80 were turned away"

    def quotes(self):
        def send(number):
            for middle in (number % 8, 7 - number % 8):  # so that many are inverted
                quotes = [
                    {"tenor": tenor, "side": side, "amount": 5_000_000}
                    | {"points": str(points + Decimal(middle + edge) / 10)}
                    for tenor, points in POINTS.items()
                    for side, edge in (("bid", -2), ("ask", 2))
                ]
                desk = self.api(number, "trader")
                answer = desk.post("curve-submissions/", json={"quotes": quotes})
                yield len(answer.raise_for_status().json()["crosses"])

        with ThreadPoolExecutor(40) as pool:
            crosses = sum(pool.map(lambda number: sum(send(number)), range(40)))
        assert crosses
        return f"{crosses} crosses"

    def annul(self, codes):
        asked = {"kind": "annul_trades", "trades": codes, "reason": "Bench"}
        number = self.operator.post("interventions/", json=asked).raise_for_status().json()["id"]
        start = time.monotonic()
        self.second.post(f"interventions/{number}/approve/").raise_for_status()
        seconds = time.monotonic() - start
        eventually(lambda: not self.metric("follow_ups"))
        return f"The approval took {seconds:.2f} s"

    def confirm_at_the_last_moment(self):
        code = self.register(4, counterparty=self.codes[5], points="150.00")
        with ThreadPoolExecutor(1) as pool:
            importing = pool.submit(self.import_users, "late", USERS // 2)
            self.stack.clock("12:59:55")
            now = datetime.fromisoformat(self.second.get("status/").json()["now"])
            time.sleep(max(0, 59.8 - now.second - now.microsecond / 1e6))
            self.api(5, "backoffice").post(f"trades/{code}/confirm/").raise_for_status()
        importing.result()
        curve = f"curves/{self.date}/"
        eventually(lambda: self.operator.get(curve).json()["stage"] == "final")
        assert code in {t["code"] for t in self.operator.get(f"{curve}evidence/").json()["trades"]}
        return "It is in the curve"

    def evening(self):
        start = time.monotonic()
        self.staff("compliance").get("reports/regulator.xlsx").raise_for_status()
        print(f"  the regulator's xlsx: {time.monotonic() - start:.1f} s")
        self.go_to("17:14:58")
        time.sleep(2)
        eventually(self.is_up_to_date, 300)
        steps = [s for s in everything(self.operator, "steps/") if "17:15" in s["due_at"]]
        done = ", ".join(f"{s['name']} {s['finished_at'][11:19]}" for s in steps)
        print(f"  the evening: {done}; {sum(step['late'] for step in steps)} marked late")


@pytest.mark.parametrize("size", TARGETS)
def test_slow_work_beside_orders(demo, size):
    print(f"\n{TRADES * size:,} trades, {FORWARDS * size:,} open forwards")
    demo.settings["SETFX_RATE"] = str(10**6)
    venue = Busy(demo.start("--demo", "--no-robots"), size)
    venue.fill_the_day()
    trades = everything(venue.operator, "trades/?limit=1000")
    last, *codes = (trade["code"] for trade in islice(trades, 1001))
    venue.time_alone()
    venue.beside("500 users imported, and clients registered", venue.users_and_clients)
    venue.beside("40 back offices fetch the bulletin twice", venue.bulletins)
    venue.beside("1,000 trades annulled", lambda: venue.annul(codes))
    venue.go_to("12:15:30")
    venue.beside("40 members quote twice, crossing on receipt", venue.quotes)
    venue.beside("the window closes", lambda: venue.go_to("12:27"))
    venue.beside("a confirmation at 12:59:59.8, in an import", venue.confirm_at_the_last_moment)
    venue.evening()
    venue.go_to("10:00", "--next-day")
    venue.beside("one of yesterday's trades annulled", lambda: venue.annul([last]))
    hold, wait = (venue.metric(f"setfx_{name}_seconds") for name in ("lock_hold", "turn_wait"))
    print(f"  longest hold of the lock {hold:.2f} s; longest wait for a turn {wait:.1f} s")
    print("  slowest order {:.0f}×, kill switch {:.0f}×, {} stale".format(*venue.worst), end=" ")
    print(f"(targets {TARGETS[size]}×, {TARGETS[size]}×, 0)")
    assert demo.command("verify").returncode == 0
