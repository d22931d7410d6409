"""A real day's commands, and ten times as many, through the inbox, the session and PostgreSQL."""

import time
import tracemalloc
from datetime import date
from decimal import Decimal
from random import Random
from statistics import mean

from matching.models import JournalEntry, Order, Trade
from matching.services.orders import submit_orders
from matching.services.tickets import Ticket
from matching.session import inbox
from matching.session.session import Session
from setfx.core import clock

A_DAY, BATCH, LOT = 5_000, 20, 250_000


def play(venue, on, commands):
    """Seconds to take them all in, seconds to rebuild, and the rebuilt session's bytes."""
    dice, day = Random(1), venue.at("09:00", on)
    traders = {"buy": venue.user("ceib.trader"), "sell": venue.user("robl.trader")}
    session, start = Session(day), time.monotonic()
    for number in range(commands // BATCH):
        side, sign = ("buy", 1) if number % 2 else ("sell", -1)
        trader = traders[side]
        resting = Order.objects.filter(day=day, status="open", side=side).values_list(
            "pk", flat=True
        )
        old = list(resting[200 : 200 + BATCH // 2])
        lines = [{"type": "cancel", "member": trader.member.code, "order": str(pk)} for pk in old]
        inbox.post(day, clock.now(), trader, lines)
        tickets = [
            Ticket(
                f"{on} {number} {n}",
                "spot",
                side,
                Decimal(3700 + sign * dice.randint(-6, 6)),
                LOT * dice.randint(1, 4),
            )
            for n in range(BATCH - len(old))
        ]
        submit_orders(tickets=tickets, actor=trader)
        while session.work():
            pass
    taken, start = time.monotonic() - start, time.monotonic()
    Session(day)
    rebuild = time.monotonic() - start
    tracemalloc.start()
    Session(day)
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert JournalEntry.objects.filter(day=day, refusal="").count() > commands
    trades = Trade.objects.filter(day=day).count()
    print(
        f"  {commands:>6,} commands, {trades:>6,} trades: {taken:.1f} s, "
        f"{memory / 2**20:.1f} MB; rebuilt in {rebuild:.2f} s"
    )
    return taken, memory


def replay_step(venue, on, line):
    """The mean time in ms of 50 steps forward from a line, and as many back."""
    browser = venue.browser("compliance")

    def show(seq):
        start = time.monotonic()
        assert browser.get("/admin/replay/", {"date": on, "line": seq}).status_code == 200
        return (time.monotonic() - start) * 1000

    print(f"  opening the replay at line {line:,} takes {show(line):.0f} ms")
    return mean(show(line + step) for step in [*range(0, 150, 3), *range(150, 0, -3)])


def test_ten_times_a_day(venue):
    print()
    for pair in (("CEIB", "ROBL"), ("ROBL", "CEIB")):
        venue.limit(*pair, 10**12)
    one, ten = play(venue, date(2026, 3, 10), A_DAY), play(venue, date(2026, 3, 11), 10 * A_DAY)
    early, late = (replay_step(venue, date(2026, 3, 11), line) for line in (2_000, 49_000))
    print(f"  a replay's step: {early:.0f} ms early, {late:.0f} ms late, {late / early:.1f}×")
    print(f"  time {ten[0] / one[0]:.1f}×, memory {ten[1] / one[1]:.1f}× (target at most 12×)")
