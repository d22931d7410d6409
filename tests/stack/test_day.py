"""A day on the real stack, driven only from outside: HTTP, and the `setfx` command."""

import json

from tests.stack.day import CURVE, curve_at, events, finished_steps, order, send_quotes
from tests.support import eventually, refusal_in, trimmed


def test_celery_runs_a_whole_day(demo):
    today = demo.start("--demo", "--no-robots").demo["date"]
    assert demo.api("operator").get("status/").json()["now"].startswith(f"{today}T10:0")
    assert demo.api("operator").get("orders/").json()["results"] == []

    assert order(demo, "ceib", "buy", "1").status_code == 201
    assert order(demo, "robl", "sell", "1").json()["trades"][0]["cleared"] is True
    order(demo, "ceib", "buy", "2")
    assert order(demo, "guad", "sell", "1").json()["trades"][0]["cleared"] is False
    risk = demo.api("ceib.risk")
    assert refusal_in(risk.put("limits/spot/ROBL/", json={"amount": 1})) == (409, "limits_locked")
    assert risk.put("limits/spot/ROBL/", json={"amount": 1, "at_close": True}).status_code == 202
    assert risk.post("limits/cuts/", json={"counterparty": "GUAD"}).status_code == 201
    resting = order(demo, "ceib", "buy", "3").json()
    assert order(demo, "guad", "sell", "2").json()["trades"] == []

    send_quotes(demo)
    demo.clock("12:27")
    assert trimmed(curve_at(demo, "preliminary")["tenors"], CURVE) == CURVE
    demo.clock("13:00")
    assert trimmed(curve_at(demo, "final")["tenors"], CURVE) == CURVE
    assert refusal_in(order(demo, "ceib", "buy", "4")) == (409, "market_closed")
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
