"""Seeded days of robots, run through the real engine, with or without planted misconduct.

Every day has innocent look-alikes. An episode's size and pace are drawn from a range, and nothing
here reads a threshold.
"""

import heapq
from collections import Counter
from datetime import date, time, timedelta
from itertools import accumulate, count
from random import Random

from curves.method import evidence
from matching.engine.playback import Playback
from reports.surveillance.detectors.catalogue import DETECTORS, detect
from reports.surveillance.detectors.record import (
    Annulment,
    CurveTrade,
    Deal,
    Registration,
    read_journal,
)
from reports.surveillance.detectors.thresholds import Thresholds
from setfx.core.money import from_cents
from setfx.core.periods import moment

DATE = date(2026, 3, 10)
MEMBERS = [letter * 4 for letter in "ABCDEFGHIJKL"]
MAKERS, OTHERS = MEMBERS[:2], MEMBERS[2:]
LOT, MILLION, CLOSE = 250_000, 1_000_000, 5 * 3600
POINTS = {"1W": 430, "1M": 1905, "3M": 5350, "6M": 10260, "12M": 20010}


def when(second):
    return moment(DATE, time(8)) + timedelta(seconds=second)


class Day:
    def __init__(self, seed, *, planted):
        self.dice = dice = Random(f"{seed} {planted}")
        self.fair = list(accumulate((dice.gauss(0, 9) for _ in range(CLOSE + 1)), initial=370_000))
        self.lines, self.agenda, self.ids, self.now = [], [], count(1), 0
        self.registrations, self.annulments, self.quotes, self.forwards = [], [], [], []
        self.curve_trades, self.yesterday = [], Random(seed).gauss(1, 0.03)
        self.playback, self.episodes = Playback(), []
        limits = {a: {b: 10**10 for b in MEMBERS if a != b} for a in MEMBERS}
        self.send(type="open", members=MEMBERS, bilateral=limits)
        self.ordinary_business()
        self.look_alikes()
        culprits = dice.sample(OTHERS, len(DETECTORS)) if planted else ()
        for name, culprit in zip(DETECTORS, culprits, strict=planted):
            getattr(self, f"plant_{name}")(culprit)
            self.episodes.append((name, culprit))
        while self.agenda and self.agenda[0][0] < CLOSE:
            self.now, _turn, act = heapq.heappop(self.agenda)
            act()
        self.now = CLOSE
        self.send(type="close", market="spot")

    def record(self):
        record = read_journal(DATE, self.lines)
        record.registrations, record.annulments = self.registrations, self.annulments
        record.curve_trades = self.curve_trades
        credit = {a: dict.fromkeys(MEMBERS, 10**9) for a in MEMBERS}
        record.is_curve_final, record.curve = (
            True,
            evidence.Evidence(
                date=DATE,
                windows_last_month=0,
                credit=credit,
                quotes=self.quotes,
                trades=self.forwards,
            ),
        )
        return record

    # What robots can do.

    def at(self, second, act, *arguments):
        heapq.heappush(self.agenda, (second, next(self.ids), lambda: act(*arguments)))

    def send(self, **line):
        self.lines.append(line | {"at": when(self.now).time().isoformat()})
        self.playback.run(self.lines[-1])

    def order(self, member, sign, away, amount, life=None, price=None):
        """`away` is in centavos behind the fair price. An order with no life is immediate."""
        price = price or round(self.fair[int(self.now)]) - sign * away
        terms = {"book": "spot", "side": "buy" if sign > 0 else "sell", "amount": amount}
        terms |= {"price": str(from_cents(price)), "time_in_force": "day" if life else "ioc"}
        self.send(type="order", id=(name := str(next(self.ids))), member=member, **terms)
        if life:
            self.at(self.now + life, self.cancel, member, name)

    def cancel(self, member, name):
        if name in self.playback.exchange.accounts[member].resting:
            self.send(type="cancel", member=member, order=name)

    def register(self, member, other, second, *, away=0.0, amount=MILLION, delay=60, **terms):
        """`away` is in percent."""
        fair = round(self.fair[int(min(second, CLOSE))])
        price = terms.get("price") or round(fair * (1 + away / 100))
        deal = Deal(when(second), terms.get("book", "spot"), member, other, price, amount)
        code = f"T{next(self.ids)}"
        self.registrations.append(
            Registration(when(second + delay), code, member, deal, delay > 900, fair)
        )
        return code

    def forward(self, member, tenor, second, factor, amount):
        other = self.another(member)
        code = self.register(member, other, second, amount=amount, book=tenor)
        points, at = from_cents(round(POINTS[tenor] * factor)), when(second).time()
        self.forwards.append(
            evidence.Trade(code=code, tenor=tenor, points=points, amount=amount, at=at)
        )
        last = from_cents(round(POINTS[tenor] * self.yesterday))
        self.curve_trades.append(
            CurveTrade(when(second), code, (member, other), tenor, points, amount, last)
        )

    def annul(self, member):
        at = when(self.dice.randrange(CLOSE))
        self.annulments.append(Annulment(at, f"T{next(self.ids)}", member, MILLION))

    def quote(self, member, tenor, middle, half_spread):
        self.quotes = [q for q in self.quotes if (q.member, q.tenor) != (member, tenor)]
        for side, points in (("bid", middle - half_spread), ("ask", middle + half_spread)):
            terms = {"points": from_cents(round(points)), "amount": 5 * MILLION, "at": time(12, 20)}
            self.quotes.append(evidence.Quote(member=member, tenor=tenor, side=side, **terms))

    def another(self, member):
        return self.dice.choice([other for other in OTHERS if other != member])

    def sign(self):
        return self.dice.choice([1, -1])

    # An honest day.

    def ordinary_business(self):
        dice = self.dice
        for _ in range(2200):
            member, amount = dice.choice(OTHERS), LOT * dice.choice([1, 1, 1, 2, 2, 4, 4, 8])
            rests = dice.random() < 0.72
            away = dice.randrange(5, 150) if rests else -dice.randrange(20, 150)
            life = rests and dice.expovariate(1 / 200) + 1
            self.at(dice.uniform(0, CLOSE), self.order, member, self.sign(), away, amount, life)
        for _ in range(80):
            member, second = dice.choice(MEMBERS), dice.randrange(CLOSE)
            other = self.another(member) if dice.random() < 0.25 else ""
            away = dice.gauss(0, 0.06) if other else self.sign() * dice.expovariate(1 / 0.25)
            delay = dice.randrange(1000, 4000) if dice.random() < 0.05 else dice.randrange(600)
            self.register(
                member,
                other,
                second,
                away=away,
                amount=dice.randrange(1, 40) * 100_000,
                delay=delay,
            )
        for _ in range(dice.randrange(7)):
            self.annul(dice.choice(MEMBERS))
        for tenor, usual in POINTS.items():
            for member in dice.sample(MEMBERS, dice.randrange(6, 12)):
                half = (12 + usual / 150) * dice.choice([1, 1, 1, 2, 4])  # some quote wide
                self.quote(member, tenor, dice.gauss(usual, 6 + usual / 300), half)
            if dice.random() < 0.4:
                second = dice.choice([dice.randrange(CLOSE - 60), CLOSE - dice.randrange(60, 600)])
                self.forward(dice.choice(MEMBERS), tenor, second, dice.gauss(1, 0.007), 2 * MILLION)

    def look_alikes(self):
        dice = self.dice
        for maker in MAKERS:  # they cancel nearly all that they show, and lean to one side
            second = 0
            while second < CLOSE:
                life = dice.uniform(5, 40)
                for sign in (1, -1):
                    amount = MILLION * dice.choice([2, 3, 3, 4, 5])
                    self.at(second, self.order, maker, sign, dice.randrange(40, 90), amount, life)
                second += life + 0.01
        for _ in range(8):  # a large order, and then a change of mind
            terms = self.sign(), dice.randrange(30, 150), MILLION * dice.randrange(3, 10)
            self.at(
                dice.uniform(0, CLOSE),
                self.order,
                dice.choice(OTHERS),
                *terms,
                dice.uniform(20, 400),
            )
        member, start = dice.choice(OTHERS), dice.uniform(0, CLOSE - 2000)
        for n in range(80):  # a ladder, sent in one batch and later taken down at once
            self.at(start + n / 100, self.order, member, (-1) ** n, 150 + 5 * n, LOT, 1500)
        member, sign = dice.choice(OTHERS), self.sign()
        for _ in range(dice.randrange(2, 7)):  # a client's order, worked at the close
            self.at(CLOSE - dice.uniform(1, 500), self.order, member, sign, -100, 2 * MILLION)

    # Misconduct.

    def plant_spoofing(self, member):
        dice, sign, start = self.dice, self.sign(), self.dice.uniform(600, CLOSE - 900)
        layers, trade = dice.randrange(1, 6), dice.uniform(3, 30)
        lots, gone = dice.randrange(16, 60), trade + dice.uniform(1, 30)
        for n in range(layers):
            amount = LOT * -(-lots // layers)
            self.at(start + n / 2, self.order, member, sign, dice.randrange(90, 200), amount, gone)
        self.at(start + trade, self.order, member, -sign, -85, LOT * dice.randrange(1, 5))

    def plant_round_trip(self, member):
        dice, other = self.dice, self.another(member)
        second, amount = dice.randrange(CLOSE - 4000), MILLION * dice.choice([1, 2, 3, 5])
        for _ in range(dice.randrange(1 if amount > MILLION else 2, 4)):
            price, back = round(self.fair[second]), second + dice.randrange(10, 800)
            self.register(member, other, second, amount=amount, price=price)
            self.register(other, member, back, amount=amount, price=price + dice.randrange(-25, 26))
            second = back + dice.randrange(10, 400)

    def plant_stuffing(self, member):
        dice, start = self.dice, self.dice.uniform(0, CLOSE - 100)
        rate = dice.uniform(4, 25)
        for n in range(int(rate * dice.uniform(8, 30))):
            life = dice.uniform(0.05, 1)
            self.at(
                start + n / rate,
                self.order,
                member,
                self.sign(),
                dice.randrange(60, 200),
                LOT,
                life,
            )

    def plant_marking_close(self, member):
        """It takes whatever stands between the market and the price that it wants."""
        dice, sign, push = self.dice, self.sign(), self.dice.randrange(300, 900)
        times = sorted(
            CLOSE - dice.uniform(0.5, dice.choice([60, 200])) for _ in range(dice.randrange(2, 6))
        )
        for n, second in enumerate(times, start=1):
            away = push * n // len(times)
            self.at(second - 0.1, self.order, self.another(member), -sign, away, LOT, 0.3)
            self.at(second, self.order, member, sign, -away - 30, 40 * MILLION)

    def plant_off_market(self, member):
        dice = self.dice
        other = dice.choice(["", self.another(member)])
        away = dice.uniform(0.25, 2) if other else dice.uniform(1.2, 6)
        self.register(member, other, dice.randrange(CLOSE), away=self.sign() * away)

    def plant_annulments(self, member):
        for _ in range(self.dice.randrange(3, 9)):
            self.annul(member)

    def plant_late_registration(self, member):
        for _ in range(self.dice.randrange(3, 9)):
            self.register(
                member, "", self.dice.randrange(CLOSE), delay=self.dice.randrange(901, 9000)
            )

    def plant_outlying_quote(self, member):
        tenor, usual = self.dice.choice(list(POINTS.items()))
        shift = self.sign() * max(60, usual * self.dice.uniform(0.04, 0.25))
        self.quote(member, tenor, usual + shift, 12 + usual / 150)

    def plant_moving_tenor(self, member):
        dice = self.dice
        factor, amount = (
            1 + self.sign() * dice.uniform(0.025, 0.12),
            MILLION * dice.choice([1, 3, 5, 10]),
        )
        self.forward(
            member, dice.choice(list(POINTS)), CLOSE - dice.randrange(10, 540), factor, amount
        )

    def plant_outlying_forward(self, member):
        """A slipped digit, or a deliberate push."""
        dice = self.dice
        factor = dice.choice([0.1, 10, 1 + self.sign() * dice.uniform(0.08, 0.5)])
        self.forward(
            member, dice.choice(list(POINTS)), dice.randrange(CLOSE - 900), factor, MILLION
        )


def measure(seeds):
    """By detector: the episodes found on planted days, and the alerts raised on clean ones."""
    found, false = Counter(), Counter()
    for seed in seeds:
        day = Day(seed, planted=True)
        raised = {
            (name, m)
            for name, finding in detect(day.record(), Thresholds())
            for m in finding.members
        }
        found.update(name for name, culprit in day.episodes if (name, culprit) in raised)
        false.update(
            name for name, _finding in detect(Day(seed, planted=False).record(), Thresholds())
        )
    return found, false
