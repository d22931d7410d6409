"""Everyone's workbook in the window's last second, and an order placed among them."""

import http.client
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from decimal import Decimal
from statistics import median
from uuid import uuid4

from tests.moving_in.files import book
from tests.support import eventually

TENORS = {"1W": 4, "2W": 9, "1M": 19, "2M": 38, "3M": 54, "6M": 103, "9M": 151, "12M": 200}
WORKBOOK = book(
    Curva=[
        ["Plazo", "Compra", "Monto compra", "Venta", "Monto venta"],
        *([tenor, mid - 0.2, 5_000_000, mid + 0.2, 5_000_000] for tenor, mid in TENORS.items()),
    ]
)
BODY = (
    b'--b\r\nContent-Disposition: form-data; name="file"; filename="c.xlsx"\r\n\r\n%b\r\n--b--\r\n'
    % WORKBOOK
)


def desks(stack, count):
    """A key for each of so many traders."""
    operator, tokens = stack.api("operator"), []
    members = [m for m in operator.get("members/").json()["results"] if "forward" in m["modules"]]
    for number in range(count):
        user = {"username": f"desk.{number}", "roles": ["trader"]}
        operator.post("users/", json=user | {"member": members[number % len(members)]["code"]})
        key = operator.post("api-keys/", json={"user": user["username"], "name": "burst"})
        tokens.append(key.raise_for_status().json()["token"])
    return tokens


def burst(stack, tokens):
    trader = stack.api("ceib.trader")
    stack.clock("12:24:50")
    status = trader.get("status/").json()
    now, price = datetime.fromisoformat(status["now"]), Decimal(status["reference_price"])
    due = time.monotonic() + 59 - now.second - now.microsecond / 1e6

    def order():
        start, terms = time.monotonic(), {"book": "spot", "side": "buy", "amount": 250_000}
        body = {"client_id": uuid4().hex, "price": str(price - 50), **terms}
        assert trader.post("orders/", json=body).status_code == 201
        return time.monotonic() - start

    def send(token):
        web = http.client.HTTPConnection("127.0.0.1", stack.port)
        headers = {
            "Authorization": f"Bearer {token}",
            "Content-Type": "multipart/form-data; boundary=b",
        }
        time.sleep(due - time.monotonic())
        web.request("POST", "/api/v1/curve-submissions/", BODY, headers)
        return web.getresponse().status

    alone, during = median(order() for _ in range(30)), []
    with ThreadPoolExecutor(len(tokens)) as pool:
        sent = [pool.submit(send, token) for token in tokens]
        time.sleep(due + 0.05 - time.monotonic())
        while not all(each.done() for each in sent):
            during.append(order())
    refused = sum(each.result() != 201 for each in sent)
    print(
        f"{len(tokens)} workbooks at 12:24:59.0: {refused} refused, all answered in "
        f"{time.monotonic() - due:.1f} s. The slowest of {len(during)} orders among them took "
        f"{max(during) * 1000:.0f} ms: {max(during) / alone:.0f} times one alone (target 30)"
    )


def test_burst(demo):
    print()
    tokens = desks(demo.start("--demo", "--no-robots"), 60)
    for count in (40, 60):
        eventually(demo.is_healthy)
        burst(demo, tokens[:count])
        demo.clock("10:00", "--next-day")
