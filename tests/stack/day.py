"""The moves of a demo's day, made from outside."""

from tests.support import CASES, eventually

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


def curve_at(stack, stage, on=None):
    def published():
        curve = stack.api().get(f"curves/{on or stack.demo['date']}/").json()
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
