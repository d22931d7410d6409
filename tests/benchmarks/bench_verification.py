"""The evening's verification, after a month of real, small days and after five years of them."""

import time
from decimal import Decimal
from statistics import median

from django.db import connection

from matching.services.orders import submit_orders
from matching.services.tickets import Ticket
from matching.session.session import Session
from reports.integrity import services
from reports.integrity.models import Verification
from setfx.audit import seals
from setfx.schedule import days
from tests.venue import TODAY

MONTH, YEARS, ORDERS, SEALS = 22, 1250, 20, 1


def live(venue, on):
    day, traders = venue.at("09:00", on), {"buy": "ceib.trader", "sell": "robl.trader"}
    session = Session(day)
    for turn in range(SEALS):
        for side, name in traders.items():
            ids = (f"{on} {turn} {n}" for n in range(ORDERS // SEALS // 2))
            tickets = [Ticket(each, "spot", side, Decimal(3700), 250_000) for each in ids]
            submit_orders(tickets=tickets, actor=venue.user(name))
        while session.work():
            pass
        seals.seal()
    venue.at("17:20", on)
    while not session.has_ended:
        session.work()
    seals.seal(closes=on)


def verify(venue):
    services.ask_verification(actor=venue.user("system"), may_rotate=True)
    start = time.monotonic()
    services.verify_waiting()
    assert Verification.objects.first().faults == []
    return time.monotonic() - start


def test_five_years_beside_a_month(venue):
    for pair in (("CEIB", "ROBL"), ("ROBL", "CEIB")):
        venue.limit(*pair, 10**12)
    calendar, on, evenings = days.calendar(), TODAY, {MONTH: [], YEARS: []}
    for number in range(1, YEARS + 1):
        live(venue, on)
        on = calendar.add_spot_days(on, 1)
        for last, taken in evenings.items():
            if last - 4 < number <= last:
                connection.cursor().execute("ANALYZE")
                taken.append(verify(venue))
    # The first of each four has all the days since the run before it to catch up with.
    month, years = (median(taken[1:]) for taken in evenings.values())
    print(
        f"\nThe evening's verification: {month:.1f} s after a month, {years:.1f} s after five years"
    )
    print(f"  {years / month:.2f} times (target 2), and everything took {evenings[YEARS][0]:.0f} s")
