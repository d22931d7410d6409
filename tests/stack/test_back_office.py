"""What members' and partners' systems get from the real stack."""

import csv
import json
import socket
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path
from random import Random
from threading import Event

import pytest

from tests.stack.running import everything
from tests.support import eventually, refusal_in

CONSUMER = Path(__file__).parents[2] / "docs/feed_consumer.py"


@pytest.fixture
def demo(running_demo):
    return running_demo


def test_a_consumer_killed_again_and_again_under_load_gets_each_message_once(demo, tmp_path):
    key = next(u["token"] for u in demo.demo["users"] if u["username"] == "ceib.backoffice")
    price = demo.api("operator").get("status/").json()["reference_price"]
    copy, stop, dice = tmp_path / "feed.jsonl", Event(), Random(1)
    copy.touch()

    def load(code, path, **terms):
        client, terms = demo.api(f"{code}.trader"), {"price": price, "amount": 250_000} | terms
        for number in range(10**6):
            own = {"client_id": str(number)} if path == "orders/" else {}
            assert client.post(path, json=terms | own).is_success
            if stop.wait(0.02):
                return

    def consume_until(count):
        with subprocess.Popen([sys.executable, CONSUMER, demo.url, key, copy]) as consumer:
            try:
                eventually(lambda: copy.read_text().count("\n") >= count)
            finally:
                consumer.kill()

    with ThreadPoolExecutor(3) as pool:
        client = {"name": "Flores", "other_id": "1"}
        loads = [
            pool.submit(load, "ceib", "orders/", book="spot", side="buy"),
            pool.submit(load, "robl", "orders/", book="spot", side="sell"),
            pool.submit(load, "ceib", "trades/", product="spot", side="buy", client=client),
        ]
        try:
            for _ in range(5):
                consume_until(copy.read_text().count("\n") + dice.randint(1, 60))
                with copy.open("a") as crashed:
                    crashed.write('{"seq": ')
        finally:
            stop.set()
    for done in loads:
        done.result()

    sent = list(everything(demo.api("ceib.backoffice"), "feed/"))
    consume_until(len(sent))
    assert [message["seq"] for message in sent] == list(range(1, len(sent) + 1))
    assert copy.read_text().splitlines()[: len(sent)] == list(map(json.dumps, sent))


def test_totals_agree_on_a_robot_day(demo, tmp_path):
    office, staff = demo.api("ceib.backoffice"), demo.api("compliance")
    messages = list(everything(office, "feed/"))
    # A day's events add up to its own trades only if none of them ends an older trade.
    born = {m["code"]: m["event_date"] for m in reversed(messages)}
    mixed = {m["event_date"] for m in messages if m["event_date"] != born[m["code"]]}
    past = (m["event_date"] for m in messages if m["event_date"] not in {demo.demo["date"], *mixed})
    on = Counter(past).most_common(1)[0][0]

    def report(client, name):
        text = client.get(f"reports/{name}.csv?since={on}", headers={"Accept-Language": "en"}).text
        return csv.DictReader(
            text.lstrip("\ufeff").split("\r\n\r\n")[0].splitlines()[name == "statement" :]
        )

    def blotter(client):
        trades = everything(client, f"trades/?date={on}")
        return sum(trade["amount"] for trade in trades if trade["state"] == "standing")

    (tmp_path / "TRANSMO1").write_bytes(office.get(f"flat-files/{on}/").content)
    records = json.loads(demo.command("read-flat-file", tmp_path / "TRANSMO1").stdout)
    signs = {5: 1, 42: 0, 50: -1, 52: -1}
    own = blotter(office)
    assert own > 5_000_000
    assert own == sum(
        signs[m["clase_mensaje"]] * m["amount"] for m in messages if m["event_date"] == on
    )
    assert own == sum(signs[record["Clase_mensaje"]] * record["Monto"] for record in records)
    assert own == sum(int(row["Volume (USD)"]) for row in report(office, "statement"))

    whole = blotter(staff)
    assert whole == sum(int(row["Volume (USD)"]) for row in report(staff, "bulletin"))
    signs = {"Made": 1, "Created by a split": 1, "Annulled": -1, "Split into fractions": -1}
    events = report(staff, "regulator")
    assert whole == sum(signs.get(e["Event"], 0) * int(e["Amount (USD)"]) for e in events)


def test_a_regional_quote_goes_to_the_partner_and_back(demo):
    trader = demo.api("ceib.trader")
    for partner, username in [("CL", "mesa"), ("PE", "mesa"), ("PE", "declina")]:
        terms = {"partner": partner, "username": username, "amount": 500_000}
        assert trader.post("regional/requests/", json=terms).status_code == 201

    def answers():
        found = trader.get("regional/requests/").json()["results"]
        return found if all(r["state"] in {"quoted", "refused"} for r in found) else None

    refusal, sol, peso = eventually(answers)
    assert refusal["state"] == "refused"
    assert [len(answer["bid"].partition(".")[2]) for answer in (sol, peso)] == [4, 2]


def in_chunks(content):
    return (content[start : start + 2**16] for start in range(0, len(content), 2**16))


def send_part(demo, head, body):
    """Send the start of a request and hang up. Give the status that the venue logged for it."""
    log, token = demo.home / "logs/web.log", demo.api("ceib.trader").headers["Authorization"]
    before = len(log.read_text())
    with socket.create_connection(("127.0.0.1", demo.port)) as raw:
        raw.sendall(f"{head}\r\nHost: 127.0.0.1\r\nAuthorization: {token}\r\n\r\n{body}".encode())
        raw.shutdown(socket.SHUT_WR)
        raw.recv(1)
    path = head.split()[1]
    lines = eventually(lambda: [n for n in log.read_text()[before:].splitlines() if path in n])
    return json.loads(lines[0])["status"]


def test_a_body_is_read_whole_or_not_at_all(demo):
    trader, kind = demo.api("ceib.trader"), {"Content-Type": "application/json"}
    price = trader.get("status/").json()["reference_price"]
    terms = {"client_id": "resting", "book": "spot", "side": "buy", "amount": 250_000}
    resting = trader.post("orders/", json=terms | {"price": f"{Decimal(price) - 50}"}).json()
    body = json.dumps({"book": "next_day_1"}).encode()
    assert (
        trader.post("orders/cancel-all/", content=in_chunks(body), headers=kind).status_code == 200
    )

    head = "POST /api/v1/orders/cancel-all/ HTTP/1.1\r\nContent-Type: application/json"
    assert send_part(demo, f"{head}\r\nTransfer-Encoding: chunked", "") == 400
    assert send_part(demo, f"{head}\r\nContent-Length: 21", "{}") == 400
    assert trader.get(f"orders/{resting['id']}/").json()["status"] == "open"

    file = "Plazo,Compra,Monto compra\n1M,18.90,5000000"
    part = f'--x\r\nContent-Disposition: form-data; name="file"; filename="q.csv"\r\n\r\n{file}'
    form, check = {"Content-Type": "multipart/form-data; boundary=x"}, "curve-submissions/check/"
    answers = [
        trader.post(check, content=in_chunks(content.encode()), headers=form)
        for content in (f"{part}\r\n--x--\r\n", part, "x" * (6 * 2**20 + 1))
    ]
    assert answers[0].status_code == 200
    assert [*map(refusal_in, answers[1:])] == [(400, "cut_off"), (413, "too_large")]
    assert trader.post("orders/cancel-all/", content=in_chunks(b"")).status_code == 200
    assert trader.get(f"orders/{resting['id']}/").json()["status"] == "cancelled"
