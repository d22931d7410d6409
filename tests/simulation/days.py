"""Plays whole days through the services. A seed gives the same requests at the same times.

But for `bad_days` and `held_up`, it uses only released names, so that it runs on the released code.
"""

import heapq
from collections import Counter
from datetime import time, timedelta
from functools import partial
from importlib.util import find_spec
from itertools import count, permutations
from random import Random

from matching.session import server
from matching.session.session import Session
from matching.steps import lapse_requests
from reports.steps import last_annulment
from setfx.core import clock
from setfx.core.periods import moment
from setfx.core.refusals import Refusal
from setfx.demo.travel import set_clock
from setfx.schedule import runner
from setfx.schedule.days import current_day, plan
from setfx.schedule.models import Day
from tests.simulation import checks, requests
from tests.support import in_thread
from tests.venue import CODES, MILLION, TODAY

DAYS = 2
PARAMETERS = {
    "registration_hours": ["07:30-17:00", "07:30-23:59", "05:00-23:59"],
    "annulment_minutes": ["15", "15", "240"],
    "lot": ["250000", "250000", "1"],
    "short_credit": ["skip", "partial"],
    "curve_min_trade": ["250000", "0"],
    "price_band": ["3.00", "3.00", "100"],
}
if find_spec("setfx.interventions"):
    from tests.simulation import bad_days, held_up  # noqa: F401 - it plans its requests

    PARAMETERS |= bad_days.PARAMETERS


class Simulation:
    def __init__(self, venue, seed):
        self.venue, self.dice = venue, Random(seed)
        self.faults, self.done = [], Counter()
        self.curves_to_correct = set()
        """The dates whose first final curve missed a request that had come in time."""
        self._agenda, self._turns, self._session = [], count(), None

    def run(self):
        """Play the days, and give every fault found."""
        self._found()
        for number in range(DAYS):
            self._plan(TODAY + timedelta(days=1 + number))
        while self._agenda:
            at, _turn, act = heapq.heappop(self._agenda)
            set_clock(at)
            self.now, self.day = at, current_day(at)
            self._catch_up()
            self._try(act)
            self._run_engine()
        return self.faults

    def later(self, act, *arguments, minutes=(0, 6)):
        """Have something follow from what was just done."""
        pause = timedelta(seconds=self.dice.randrange(minutes[0] * 60 + 5, minutes[1] * 60))
        self.at(self.now + pause, act, *arguments)

    def waiting_for_the_engine(self, service, **arguments):
        answer = in_thread(partial(service, **arguments))
        while not answer.done():
            self._run_engine()
        return answer.result()

    def _found(self):
        venue, dice = self.venue, self.dice
        venue.rewind(moment(TODAY - timedelta(days=7), time(18)))  # for the notice that limits need
        values = {name: dice.choice(choices) for name, choices in PARAMETERS.items()}
        venue.enact(values=values, effective_on=TODAY + timedelta(days=1))
        for grantor, other in permutations(CODES, 2):
            amount = dice.choice([MILLION, 50 * MILLION, 50 * MILLION, 10**12])
            venue.limit(grantor, other, amount, dice.choice(["spot", "forward"]))

    def _plan(self, on):
        day, dice = plan(on), self.dice

        def between(start, end):
            return start + timedelta(seconds=dice.randrange(int((end - start).total_seconds())))

        window = moment(on, time(12, 15)), moment(on, time(12, 25))
        periods = {
            "market": (day.market_opens_at, day.market_closes_at),
            "session": (day.opens_at, day.ends_at),
            "last minutes": (day.ends_at - timedelta(minutes=9), day.ends_at),
            "window": window,
            "published": (day.market_closes_at, day.ends_at),
        }
        for request, (period, times) in requests.PLANNED.items():
            whole, chance = divmod(times, 1)
            for _ in range(int(whole) + (dice.random() < chance)):
                self.at(between(*periods[period]), request)
        for due in (window[0], window[1] + timedelta(minutes=2), day.market_closes_at):
            self.at(due, _wait)
        self.at(last_annulment(day) + timedelta(minutes=1), _check_once_closed, on)

    def at(self, when, act, *arguments):
        heapq.heappush(self._agenda, (when, next(self._turns), partial(act, self, *arguments)))

    def _try(self, act):
        try:
            act()
        except Refusal:
            return
        except Exception as error:
            self.faults.append(f"{act.func.__name__} at {self.now} raised {error!r}")
        self.done[act.func.__name__] += 1

    def _run_engine(self):
        while day := server.unfinished_day(clock.now()):
            if self._session is None or self._session.day != day:
                self._session = Session(day)
            while not self._session.has_ended and self._session.work():
                pass
            if not self._session.has_ended:
                break

    def _catch_up(self):
        self._run_engine()
        lapse_requests(clock.now())
        for _ in range(40):
            if not (ready := runner.ready_steps(clock.now())):
                break
            runner.run_step(ready[0].pk)


def _wait(simulation):
    """Only the steps that are due happen."""


def _check_once_closed(simulation, on):
    """An extension may have put the day's end later."""
    if (left := last_annulment(Day.objects.get(date=on)) - simulation.now) > timedelta():
        minutes = left // timedelta(minutes=1)
        simulation.later(_check_once_closed, on, minutes=(minutes + 1, minutes + 2))
    else:
        checks.of_the_day(simulation, on)
        simulation.done["of_the_day"] += 1
