"""A slow, obvious book, written from the rules and sharing nothing with the engine.

All orders are in one list, in time order. A command works on a copy, which is kept or thrown away.
"""

from collections import Counter
from copy import deepcopy
from decimal import Decimal


class No(Exception):
    pass


class Obvious:
    def __init__(self, opening):
        self.opening = opening
        self.lot, self.partial = (
            opening["rules"]["lot"],
            opening["rules"]["short_credit"] == "partial",
        )
        self.orders, self.trades, self.ids, self.calls = [], [], set(), {}
        self.limits = {(a, b): n for a, row in opening["bilateral"].items() for b, n in row.items()}
        self.used, self.cuts, self.halted, self.suspended = Counter(), set(), set(), set()

    def run(self, line):
        """Whether the line was carried out."""
        self.calls = {
            name: call for name, call in self.calls.items() if call["ends"] > line["second"]
        }
        self.orders = [o for o in self.orders if "call" not in o or o["call"] in self.calls]
        saved = self._snapshot()
        try:
            getattr(self, line["type"])(dict(line))
        except No:
            self._restore(saved)
            return False
        return True

    def queue(self, book, side, call=None):
        same = [
            o for o in self.orders if (o["book"], o["side"], o.get("call")) == (book, side, call)
        ]
        return sorted(same, key=lambda o: Decimal(o["price"]) * (-1 if side == "buy" else 1))

    def order(self, order, least=0):
        peak = order.get("peak")
        conditions = order.get("all_or_none") or order.get("time_in_force") == "ioc"
        self._check(order)
        if order["id"] in self.ids or (
            peak and (peak % self.lot or peak > order["amount"] or conditions)
        ):
            raise No
        self.ids.add(order["id"])
        self._enter(order, least)

    def sweep(self, line):
        self.order(line | {"time_in_force": "ioc"}, line.get("min_amount", 0))

    def call(self, line):
        self.calls[line["id"]] = {**line, "ends": line["second"] + line["seconds"]}
        self.order(line | {"call": line["id"]})

    def join(self, line):
        if line["call"] not in self.calls:
            raise No
        self.order({key: self.calls[line["call"]][key] for key in ("book", "price")} | line)

    def cancel(self, line):
        self.orders.remove(self._find(line["order"], line["member"]))

    def cancel_all(self, line):
        self.orders = [order for order in self.orders if order["member"] != line["member"]]

    def amend(self, line):
        old = self._find(line["order"], line["member"])
        new = old | {key: line[key] for key in ("price", "amount") if key in line}
        self._check(new)
        if "call" in old:
            raise No
        if new["price"] == old["price"] and new["amount"] <= old["amount"]:
            old["amount"] = new["amount"]
        else:
            self.orders.remove(old)
            self._enter(new)

    def hit(self, line):
        target = self._find(line["order"])
        side = "buy" if target["side"] == "sell" else "sell"
        taker = line | {"book": target["book"], "price": target["price"], "side": side}
        self._check(taker)
        queue = self.queue(target["book"], target["side"])
        first = next((maker for maker in queue if self._terms(maker, taker)), None)
        if "call" in target or first is not target or line["id"] in self.ids:
            raise No
        self.ids.add(line["id"])
        alone = sum(maker["price"] == target["price"] for maker in queue) == 1
        while self._trade(target, taker) and alone and taker["amount"] and target["amount"]:
            pass

    def cut(self, line):
        self.cuts.add(frozenset([line["member"], line["counterparty"]]))

    def limit(self, line):
        self.limits[line["grantor"], line["counterparty"]] = line["amount"]

    def halt(self, line):
        self.halted.add(line["market"])

    def resume(self, line):
        self.halted.discard(line["market"])

    def member(self, line):
        (self.suspended.discard if line["modules"] else self.suspended.add)(line["member"])
        self.orders = [order for order in self.orders if order["member"] not in self.suspended]

    def _check(self, order):
        market = "spot" if order["book"] == "spot" else "next_day"
        if order["amount"] % self.lot or market in self.halted or order["member"] in self.suspended:
            raise No

    def _find(self, order_id, member=None):
        for order in self.orders:
            if order["id"] == order_id and member in {None, order["member"]}:
                return order
        raise No

    def _reached(self, taker):
        side, sign = ("sell", 1) if taker["side"] == "buy" else ("buy", -1)
        queue = self.queue(taker["book"], side, taker.get("call"))
        return [o for o in queue if sign * Decimal(o["price"]) <= sign * Decimal(taker["price"])]

    def _enter(self, taker, least=0):
        saved, asked, passed = self._snapshot(), taker["amount"], set()
        while taker["amount"]:
            maker = next((o for o in self._reached(taker) if o["id"] not in passed), None)
            if maker is None:
                break
            if not self._trade(maker, taker):
                passed.add(maker["id"])
        if asked - taker["amount"] < (asked if taker.get("all_or_none") else least):
            self._restore(saved)
            taker["amount"] = asked
        crosses_own = any(order["member"] == taker["member"] for order in self._reached(taker))
        if taker["amount"] and taker.get("time_in_force") != "ioc" and not crosses_own:
            self.orders.append(taker)

    def _terms(self, maker, taker):
        a, b = maker["member"], taker["member"]
        if a == b or frozenset([a, b]) in self.cuts:
            return None
        wanted = min(maker.get("peak") or maker["amount"], maker["amount"], taker["amount"])
        clearing = min(self.opening["clearing"].get(m, 0) - self.used[m] for m in (a, b))
        bilateral = min(self.limits.get(pair, 0) - self.used[pair] for pair in ((a, b), (b, a)))
        if maker.get("all_or_none") and wanted < maker["amount"]:
            return None
        if max(clearing, bilateral) >= wanted:
            return wanted, clearing >= wanted, True
        clearing, bilateral = (room // self.lot * self.lot for room in (clearing, bilateral))
        if self.partial and not maker.get("all_or_none") and max(clearing, bilateral) > 0:
            return max(clearing, bilateral), clearing >= bilateral, False
        return None

    def _trade(self, maker, taker):
        """Whether it traded, and for all that was wanted."""
        if not (terms := self._terms(maker, taker)):
            return False
        amount, cleared, whole = terms
        a, b = maker["member"], taker["member"]
        self.used.update(dict.fromkeys([a, b] if cleared else [(a, b), (b, a)], amount))
        self.trades.append((maker["id"], taker["id"], maker["price"], amount, cleared))
        goes_back = (
            amount == min(maker.get("peak") or maker["amount"], maker["amount"]) or "call" in maker
        )
        maker["amount"] -= amount
        taker["amount"] -= amount
        if goes_back:
            self.orders.remove(maker)
            self.orders += [maker] if maker["amount"] else []
        return whole

    def _snapshot(self):
        orders = [dict(order) for order in self.orders]
        return orders, list(self.trades), set(self.ids), deepcopy(self.calls), self.used.copy()

    def _restore(self, saved):
        self.orders, self.trades, self.ids, self.calls, self.used = saved
