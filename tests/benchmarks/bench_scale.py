"""Every page and list, on the demo's data and on five years'. Both get the same morning."""

import os
import time
from decimal import Decimal
from functools import partial
from itertools import combinations
from random import Random
from statistics import median, quantiles
from uuid import uuid4

import httpx
import psutil
import psycopg

from setfx.home import Home
from setfx.launcher import tenancy
from setfx.portal.member.sections import SECTIONS
from tests.benchmarks import screens, years
from tests.routes import ACCESS, NOT_200, readers
from tests.stack.running import Stack
from tests.support import eventually

ROUNDS, SCREENS, DESKS = 20, 100, 20
FIRST_ROUNDS, WORTH_MORE_MS = 2, 120
"""Every page is fetched a few times, and one that is ever this slow gets all the rounds."""
FOR_LOADING = ["fsync=off", "full_page_writes=off", "max_wal_size=8GB", "shared_buffers=1GB"]
# These answer only to a link or a search, or with a logo or a submission, which the demo lacks.
NOT_PLAIN = {"password/choose/", "quote-addresses/confirm/", "api/v1/search/", "logo.png"}
NOT_PLAIN.add("api/v1/curve-submissions/standing/")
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
        *(f"/search/?q={text}" for text in ("ceiba", "nothinglikeit", "20", "cliente+22", "a")),
        *(f"/admin/members/member/CEIB/{name}/" for name in SECTIONS),
        "/admin/matching/trade/?sort=7",
        "/admin/matching/trade/?since={first}&sort=-6",
        "/admin/",
        "/positions/",
        "/payments/",
        "/api/v1/trades/",
        "/api/v1/orders/?date={first}",
        "/reports/trm/",
        "/reports/regulator/",
    ],
    "ceib.backoffice": [
        "/",
        "/payments/",
        "/positions/",
        "/search/?q=roble",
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


def p95_of_each_page(stacks, first, rounds=ROUNDS):
    """Each is asked in turn, so that a slow spell of the machine falls on all of them."""
    plain = [route for route in ACCESS if readers(route) and "<" not in route]
    pages = [(readers(route)[0], f"/{route}") for route in plain if route not in NOT_PLAIN]
    pages += [(name, url.format(first=first)) for name, urls in ASKED.items() for url in urls]
    pages = list(dict.fromkeys(pages))
    clients = {name: [browser(stack, name) for stack in stacks] for name in dict(pages)}

    def time_of(client, url):
        start = time.monotonic()
        assert client.get(url).status_code in {200, NOT_200.get(url[1:])}, url
        return (time.monotonic() - start) * 1000

    found = {}
    for username, url in pages:
        taken = [[time_of(c, url) for c in clients[username]] for _ in range(1 + FIRST_ROUNDS)][1:]
        if max(map(max, taken)) >= WORTH_MORE_MS:
            taken += [
                [time_of(c, url) for c in clients[username]] for _ in range(rounds - len(taken))
            ]
        columns = zip(*taken, strict=True)
        found[f"{url} ({username})"] = [
            quantiles(times, n=20, method="inclusive")[-1] for times in columns
        ]
    return found


def compare_pages(small, large, first):
    times = p95_of_each_page([small, large], first)
    slow = [url for url, (_before, after) in times.items() if after >= 300]
    grown = [
        url for url, (before, after) in times.items() if after > max(2 * before, WORTH_MORE_MS)
    ]
    print(
        f"\n{len(times)} pages: {len(slow)} over 300 ms at p95; {len(grown)} over twice the demo's"
    )
    by_time = sorted(times, key=lambda url: -times[url][1])
    for url in (url for url in by_time if url in {*slow, *grown, *by_time[:3]}):
        print("  {:<62}{:>6.0f} ms{:>7.0f} ms".format(url, *times[url]))


def pages_of_a_busy_day(stack, price, first):
    """Some pages read all of an open day. Here three members trade until their limits are used."""
    traders, made = [stack.api(f"{code}.trader") for code in ("ceib", "robl", "guad")], 0
    terms = {"book": "spot", "price": str(price), "amount": 250_000}
    for pair in combinations(traders, 2):
        while True:
            for trader, side in zip(pair, ("buy", "sell"), strict=True):
                batch = [{"client_id": uuid4().hex, "side": side, **terms} for _ in range(100)]
                results = trader.post("orders/batch/", json={"orders": batch}).json()["results"]
            for trader in pair:
                trader.post("orders/cancel-all/").raise_for_status()
            made += (new := sum(len(result["trades"]) for result in results))
            if new < len(batch):
                break
    times = {url: ms for url, [ms] in p95_of_each_page([stack], first, 10).items()}
    print(f"After {made:,} more trades today, the slowest pages:")
    for url in sorted(times, key=times.get, reverse=True)[:6]:
        print(f"  {url:<62}{times[url]:>6.0f} ms")


def desks(stack):
    """The sessions of a hundred screens: five of a trader at each of twenty members."""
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
    return [sessions[n % len(sessions)] for n in range(SCREENS)]


def send_orders(stack, price, count):
    """Five a second. Gives each one's time in ms, and when the day reached each count of trades."""
    traders, dice = [stack.api(f"{code}.trader") for code in ("ceib", "robl", "guad")], Random(2)
    page = browser(stack, "ceib.trader").get("/trading/spot/", headers={"Accept-Language": "en"})
    trades, taken, made = screens.trades_on(page.content), [], []
    for _ in range(count):
        start = time.monotonic()
        answer = order(dice.choice(traders), price, dice).raise_for_status()
        taken.append((time.monotonic() - start) * 1000)
        if new := len(answer.json()["trades"]):
            made.append((time.monotonic(), trades := trades + new))
        time.sleep(max(0, dice.uniform(0.1, 0.3) - taken[-1] / 1000))
    for trader in traders:
        trader.post("orders/cancel-all/").raise_for_status()
    return taken, made


def orders_beside_screens(stack, price, sessions, count=150):
    """With and without screens in turn, so that both meet the same book and the same machine."""
    psutil.cpu_times_percent()
    alone, lags = send_orders(stack, price, count)[0], []
    with screens.watching(stack.port, sessions) as shown:
        watched, made = send_orders(stack, price, count)
    for screen in shown:
        lags += [next(at for at, n in screen if n >= total) - then for then, total in made]
    for name, times in {"alone": alone, f"with {SCREENS} screens": watched}.items():
        print(f"An order {name}: median {median(times):.0f} ms, p99 {p99(times):.0f} ms")
    stolen = f"the host kept {psutil.cpu_times_percent().steal:.0f} % of the CPU"
    print(f"  {p99(watched) / p99(alone):.2f} times (target 2); {stolen}")
    print(f"A trade reaches a screen in {median(lags):.2f} s; p99 {p99(lags):.2f} s")


def p99(values):
    return quantiles(values, n=100)[98]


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
    stack.stop()
    with tenancy.supervised(Home(stack.home)) as (_supervisor, servers):
        servers.start_postgres(FOR_LOADING)
        last = years.load(partial(connect, stack))
        with connect(stack) as database:
            database.execute(
                "UPDATE core_venue SET clock_offset = %s::timestamptz - clock_timestamp()",
                [f"{last} 18:00-05"],
            )
            database.execute("CHECKPOINT")
        stack.clock("10:00", "--next-day")
    os.sync()
    stack.start("--demo", "--no-robots")  # which renews the expired keys


def test_scale(demo, demo_home, tmp_path):
    first = demo.start("--demo", "--no-robots").demo["date"]
    a_morning(demo)
    five_years_on(demo)
    price, small = a_morning(demo), Stack(tmp_path / "small").copy_of(demo_home)
    try:
        a_morning(small.start("--demo", "--no-robots"))
        compare_pages(small, demo, first)
    finally:
        small.clean_up()
    for url in ("/admin/audit/?export=csv&member=GUAD", "/admin/audit/?export=csv&kind=login"):
        print(
            "Exporting {:,} events grew the web processes by {:.0f} MB".format(
                *export_growth(demo, url)
            )
        )
    sessions = desks(demo)
    for _run in range(3):
        orders_beside_screens(demo, price, sessions)
    pages_of_a_busy_day(demo, price, first)
