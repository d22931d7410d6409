"""Members' systems, which keep trading through a fault and note what the venue told them."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from decimal import Decimal
from random import Random
from threading import Event
from uuid import uuid4

import httpx

from tests.support import eventually

DESKS = [("ceib", "buy"), ("robl", "sell"), ("guad", "buy"), ("guad", "sell")]
CLIENT = {"name": "Flores", "other_id": "1"}
_AWAY = {429, 502, 503, 504}


class Flow:
    """Each desk does as the API's guide says: with no answer, it sends the same again."""

    def __init__(self, stack):
        self._clients = [stack.api(f"{code}.trader") for code, _side in DESKS]
        self._price = Decimal(self._clients[0].get("status/").json()["reference_price"])
        self._stop, self._pool = Event(), ThreadPoolExecutor(len(DESKS))
        self.orders, self.registrations = {}, {}
        """The latest answer, by `client_id` or `reference`."""
        self.failures = []
        """Answers that no outage excuses."""
        self.times_away = 0
        self.in_doubt = 0
        """Registrations still unanswered when the flow stopped, which the venue may have."""

    def __enter__(self):
        self._desks = [self._pool.submit(self._deal, seed) for seed in range(len(DESKS))]
        return self

    def __exit__(self, *_error):
        self._stop.set()
        self._pool.shutdown()
        for desk in self._desks:
            desk.result()

    def so_far(self):
        """As a backup begun now must have it. Any later registration may be there or not."""
        past = copy(self)
        past.orders, past.registrations = dict(self.orders), dict(self.registrations)
        past.in_doubt = math.inf
        return past

    def goes_on(self, count=10):
        """Wait until the engine has matched that many orders sent from now on.

        Give the seconds that passed before it matched the first.
        """
        start, began = len(self.orders) + len(DESKS), time.monotonic()

        def has_matched(count):
            assert not [desk.result() for desk in self._desks if desk.done()]
            return sum(bool(o["trades"]) for o in list(self.orders.values())[start:]) >= count

        eventually(lambda: has_matched(1), 120)
        pause = time.monotonic() - began
        eventually(lambda: has_matched(count), 120)
        return pause

    def _deal(self, seed):
        client, side, dice = self._clients[seed], DESKS[seed][1], Random(seed)
        # The pause keeps a drill within the members' limits.
        while not self._stop.wait(dice.uniform(0, 0.3)):
            key, price = uuid4().hex, str(self._price + dice.randrange(3))
            terms = {"side": side, "price": price, "amount": 250_000 * dice.randint(1, 2)}
            if dice.random() < 0.1:
                terms |= {"reference": key, "product": "spot", "client": CLIENT}
                if trade := self._send(client, "POST", "trades/", terms):
                    self.registrations[key] = trade
            elif order := self._send(
                client, "POST", "orders/", terms | {"client_id": key, "book": "spot"}
            ):
                self.orders[key] = order
                if order["remaining"] and dice.random() < 0.3:
                    self.orders[key] = (
                        self._send(client, "DELETE", f"orders/{order['id']}/") or order
                    )

    def _send(self, client, method, path, body=None):
        while not self._stop.is_set():
            try:
                answer = client.request(method, path, json=body)
            except httpx.TransportError:
                answer = None
            if answer is None or answer.status_code in _AWAY:
                self.times_away += 1
                self._stop.wait(0.1)
            elif answer.is_success:
                return answer.json()
            else:
                if answer.status_code != 409:
                    self.failures.append((method, path, answer.status_code, answer.text))
                return None
        self.in_doubt += path == "trades/"
        return None
