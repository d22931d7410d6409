"""Every page and list, on the demo's data and then on five years'. Both get the same morning."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from decimal import Decimal
from http.client import HTTPConnection
from random import Random
from statistics import quantiles
from urllib.parse import quote
from uuid import uuid4

import httpx
import psutil
import psycopg

from tests.benchmarks import years
from tests.routes import ACCESS, readers
from tests.support import eventually

ROUNDS, SCREENS, DESKS = 20, 100, 20
ASKED = {
    "compliance": [
        "/admin/audit/?q=registered+ceib",
        "/admin/audit/?q=nothinglikeit",
        "/admin/audit/?kind=limit.cut",
        "/admin/audit/?member=GUAD&kind=export",
        "/admin/audit/?until={first}T12:00",
        "/admin/audit/?page=20",
        "/admin/as-of/?what=spot",
        "/admin/matching/trade/?q=T000000020",
        "/admin/matching/trade/?q=nothinglikeit",
        "/admin/matching/trade/?q=GUAD",
        "/admin/matching/trade/?since={first}&until={first}",
        "/admin/matching/trade/?product=swap",
        "/admin/matching/trade/20/change/",
        "/admin/matching/order/?q=nothinglikeit",
        "/admin/matching/order/?status=open",
        "/admin/matching/order/20/change/",
        "/admin/matching/journalentry/?q=nothinglikeit",
        "/admin/members/member/1/change/",
        "/admin/limits/limit/?state=is_in_force",
        "/admin/replay/?trade=T000000200",
        "/admin/alerts/1/",
        "/reports/trm/",
        "/reports/regulator/",
    ],
    "ceib.backoffice": [
        "/trades/?q=nothinglikeit",
        "/trades/?state=annulled",
        "/trades/?since={first}&until={first}",
        "/orders/?q=nothinglikeit",
        "/feed/?q=T000000020",
        "/reports/statement/",
        "/api/v1/feed/?after=5",
        "/api/v1/books/spot/",
    ],
}


def browser(stack, username):
    client = httpx.Client(base_url=stack.url, timeout=600, trust_env=False)
    if username:
        token = client.get("/login/").cookies["csrftoken"]
        client.post("/demo/enter/", data={"role": username, "csrfmiddlewaretoken": token})
    return client


def order(trader, price, dice):
    side, sign = dice.choice([("buy", 1), ("sell", -1)])
    at = price + sign * (1 if dice.random() < 0.3 else -dice.randrange(1, 9))
    terms = {"book": "spot", "side": side, "price": str(at), "amount": 250_000}
    return trader.post("orders/", json={"client_id": uuid4().hex, **terms})


def a_morning(stack):
    traders, dice = [stack.api(f"{code}.trader") for code in ("ceib", "robl", "guad")], Random(1)
    eventually(stack.is_healthy)
    price = Decimal(traders[0].get("status/").json()["reference_price"])
    for _ in range(300):
        order(dice.choice(traders), price, dice)
    return price


def p95_of_each_page(stack, first, rounds=ROUNDS):
    plain = [route for route in ACCESS if readers(route) and "<" not in route]
    pages = [(readers(route)[0], f"/{route}") for route in plain if "schema" not in route]
    pages += [(name, url.format(first=first)) for name, urls in ASKED.items() for url in urls]
    clients, found = {name: browser(stack, name) for name, _url in dict(pages).items()}, {}
    for username, url in pages:
        taken = []
        while len(taken) < rounds + 2 and (len(taken) < 4 or sum(taken) < 8000):
            start = time.monotonic()
            assert clients[username].get(url).status_code < 500, url
            taken.append((time.monotonic() - start) * 1000)
        found[url] = quantiles(taken[2:], n=20, method="inclusive")[-1]
    return found


def desks(stack):
    """A logged-in trader at each of twenty members."""
    operator, sessions = stack.api("operator"), []
    for member in operator.get("members/").json()["results"][:DESKS]:
        login = {"username": f"desk.{uuid4().hex[:8]}", "password": uuid4().hex}
        operator.post("users/", json=login | {"member": member["code"], "roles": ["trader"]})
        client = browser(stack, None)
        client.post(
            "/login/",
            data=login | {"csrfmiddlewaretoken": client.get("/login/").cookies["csrftoken"]},
        )
        sessions.append(client.cookies["sessionid"])
    return sessions


def p99_of_orders(stack, price, sessions, screens):
    """Of five orders a second; and the p95 of the time between a screen's redrawings."""
    trader, dice, stop, taken, gaps = stack.api("robl.trader"), Random(2), threading.Event(), [], []

    def watch(number):
        """It asks as a browser's does."""
        headers = {"HX-Request": "true", "Cookie": f"sessionid={sessions[number % len(sessions)]}"}
        seen, turn, drawn = "", 0, None
        with closing(HTTPConnection("127.0.0.1", stack.port)) as web:

            def get(url):
                web.request("GET", url, headers=headers)
                answer = web.getresponse()
                assert answer.status in {200, 204}
                return answer.read().decode()

            stop.wait(number / screens)
            while not stop.is_set():
                start, turn = time.monotonic(), turn + 1
                if text := get(f"/trading/spot/?seen={quote(seen)}"):
                    seen = text.partition('name="seen" value="')[2].partition('"')[0]
                    gaps.append(time.monotonic() - (drawn or start))
                    drawn = time.monotonic()
                if turn % 6 == 0:
                    get("/clock/")
                stop.wait(start + 0.5 - time.monotonic())

    with ThreadPoolExecutor(screens or 1) as pool:
        watchers = [pool.submit(watch, number) for number in range(screens)]
        for _ in range(200):
            start = time.monotonic()
            order(trader, price, dice)
            taken.append((time.monotonic() - start) * 1000)
            time.sleep(max(0, 0.2 - taken[-1] / 1000))
        stop.set()
    assert not any(watcher.exception() for watcher in watchers)
    trader.post("orders/cancel-all/")
    return quantiles(taken, n=100)[98], quantiles(gaps, n=20)[-1] if gaps else 0


def export_growth(stack, url):
    """Rows exported, and how far the web processes grew meanwhile, in MB."""
    web = psutil.Process(stack.ids()["web"]).children()

    def size():
        return sum(process.memory_info().rss for process in web) / 2**20

    client, rows = browser(stack, "compliance"), 0
    before = peak = size()
    with client.stream("GET", url) as answer:
        for chunk in answer.iter_bytes(2**20):
            rows, peak = rows + chunk.count(b"\n"), max(peak, size())
    return rows - 1, peak - before


def connect(stack):
    return psycopg.connect(
        host=str((stack.home / "sockets").resolve()), port=5432, user="setfx", autocommit=True
    )


def five_years_on(stack):
    stack.clock("17:20")
    with connect(stack) as database:
        busy = (
            "SELECT FROM schedule_steprun WHERE status <> 'done' "
            "UNION ALL SELECT FROM integrity_verification WHERE finished_at IS NULL"
        )
        eventually(lambda: not database.execute(busy).rowcount)
        last = years.load(database)
        database.execute(
            "UPDATE core_venue SET clock_offset = %s::timestamptz - clock_timestamp()",
            [f"{last} 18:00-05"],
        )
    stack.clock("10:00", "--next-day")
    stack.stop()
    stack.start("--demo", "--no-robots")  # which renews the expired keys


def test_scale(demo):
    first = demo.start("--demo", "--no-robots").demo["date"]
    a_morning(demo)
    small = p95_of_each_page(demo, first)
    five_years_on(demo)
    price = a_morning(demo)
    large = p95_of_each_page(demo, first)

    slow = [url for url in large if large[url] >= 300]
    grown = [url for url in large if large[url] > 2 * small[url]]
    print(
        f"\n{len(large)} pages: {len(slow)} over 300 ms at p95; {len(grown)} over twice the demo's"
    )
    for url in sorted({*slow, *grown, max(large, key=large.get)}, key=large.get, reverse=True):
        print(f"  {url:<62}{small[url]:>6.0f} ms{large[url]:>7.0f} ms")
    for url in ("/admin/audit/?export=csv&member=GUAD", "/admin/audit/?export=csv&kind=login"):
        print(
            "Exporting {:,} events grew the web processes by {:.0f} MB".format(
                *export_growth(demo, url)
            )
        )
    sessions = desks(demo)
    (alone, _none), (watched, refresh) = (
        p99_of_orders(demo, price, sessions, n) for n in (0, SCREENS)
    )
    print(f"An order's p99: {alone:.0f} ms alone, {watched:.0f} ms with {SCREENS} screens open,")
    print(f"  {watched / alone:.1f} times (target 2). Screens redrew within {refresh:.1f} s (p95)")
