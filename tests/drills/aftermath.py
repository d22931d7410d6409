"""What must hold after any fault, checked from outside."""

import json
import re
from collections import Counter

from tests.stack.day import CURVE, curve_at, events, finished_steps
from tests.stack.running import everything
from tests.support import eventually, trimmed

MEMBERS = ("CEIB", "ROBL", "GUAD")


def check(stack, flow, on, *, mail_leaves=True):
    """Run the day `on` to its end, if it isn't there yet. Its quotes are `send_quotes`'s."""
    eventually(stack.is_healthy)
    if stack.api("operator").get("status/").json()["now"] < f"{on}T17:15":
        stack.clock("17:15")
    steps = finished_steps(stack, on)
    done = Counter(event["subject"] for event in events(stack, "step.done", on))
    assert set(done.values()) == {1}
    assert len(done) >= len(steps)

    staff = stack.api("compliance")
    days = sorted({on, staff.get("status/").json()["now"][:10]})
    orders, trades = (
        [row for day in days for row in everything(staff, f"{path}/?date={day}&limit=1000")]
        for path in ("orders", "trades")
    )
    assert flow.failures == []
    _nothing_is_lost_or_doubled(flow, orders, trades)
    _one_final_curve(stack, on, trades)
    _feeds_have_no_gap(stack, days, trades)
    _an_engine_that_never_stopped_agrees(stack, on, trades)
    stack.succeed("verify")
    if mail_leaves:
        eventually(lambda: not mail_waiting(stack))
    return steps


def mail_waiting(stack):
    metrics = stack.api("operator").get(f"{stack.url}/metrics").text
    return float(re.search(r'queue="mail"} (\S+)', metrics)[1])


def _nothing_is_lost_or_doubled(flow, orders, trades):
    stored = {order["client_id"]: order for order in orders}
    assert len(stored) == len(orders)
    for key, told in flow.orders.items():
        order = stored[key]
        assert (order["id"], order["amount"]) == (told["id"], told["amount"])
        assert order["status"] != "pending"
        assert order["filled"] == sum(trade["amount"] for trade in order["trades"])
        assert told["filled"] <= order["filled"] <= order["amount"]
        if told["status"] in {"cancelled", "filled"}:
            assert (order["status"], order["filled"]) == (told["status"], told["filled"])

    by_code = {trade["code"]: trade for trade in trades}
    matched = [trade for order in flow.orders.values() for trade in order["trades"]]
    for told in [*matched, *flow.registrations.values()]:
        trade = by_code[told["code"]]
        assert (trade["price"], trade["amount"]) == (told["price"], told["amount"])
    registered = sum(trade["origin"] == "registered" for trade in trades)
    assert 0 <= registered - len(flow.registrations) <= flow.in_doubt


def _one_final_curve(stack, on, trades):
    final = curve_at(stack, "final", on)
    assert (final["version"], trimmed(final["tenors"], CURVE)) == (2, CURVE)
    assert stack.api().get(f"curves/{on}/?version=1").json()["stage"] == "preliminary"
    assert sum(trade["origin"] == "curve" for trade in trades) == 1


def _feeds_have_no_gap(stack, days, trades):
    for member in MEMBERS:
        feed = list(everything(stack.api(f"{member.lower()}.backoffice"), "feed/?limit=1000"))
        assert [message["seq"] for message in feed] == list(range(1, len(feed) + 1))
        told = [m["code"] for m in feed if m["clase_mensaje"] == 5 and m["date"] in days]
        own = [trade["code"] for trade in trades if member in (trade["buyer"], trade["seller"])]
        assert sorted(told) == sorted(own)


def _an_engine_that_never_stopped_agrees(stack, on, trades):
    journal = stack.api("compliance").get(f"journals/{on}/").text
    replayed = json.loads(stack.succeed("replay", "-", stdin=journal))["trades"]
    matched = [
        t for t in trades[::-1] if t["origin"] == "screen" and t["executed_at"].startswith(on)
    ]
    terms = ("buyer", "seller", "price", "amount")
    assert [[t[k] for k in terms] for t in replayed] == [[t[k] for k in terms] for t in matched]
