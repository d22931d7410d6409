"""What a closure does to payments, and who sees it before and after."""

from datetime import date

import pytest

from setfx.schedule.models import CalendarOverride
from tests.support import refusal_in, text_of
from tests.venue import MILLION

WEDNESDAY, THURSDAY, SATURDAY, MONDAY = (date(2026, 3, day) for day in (11, 12, 14, 16))
NEXT_TUESDAY, NEXT_WEDNESDAY = date(2026, 3, 17), date(2026, 3, 18)


def close(venue, on, **opening):
    body = {"spot": False, "next_day": False, "reason": "Mourning"} | opening
    return venue.api("operator").put(f"/api/v1/calendar/{on}/", body)


def forward(venue, maturity, product="forward", **terms):
    terms |= {"counterparty": "ROBL", "points": "1.00", "price": "3701.00"}
    return venue.register("CEIB", product=product, maturity=str(maturity), **terms)


def listed(venue, on, page="rows/", until=None):
    query = {"since": on, "until": until or on, "export": "csv"}
    return venue.browser("ceib.backoffice").get(f"/payments/{page}", query).getvalue().decode()


@pytest.fixture
def due_on_thursday(venue):
    """A delivery, a fixing and a termination, made on the two days before."""
    venue.at("10:00")
    delivered, fixed = forward(venue, THURSDAY), forward(venue, WEDNESDAY, "ndf")
    ended = forward(venue, "2026-06-10")
    venue.at("10:00", WEDNESDAY)
    assert venue.ask("terminate", ended, "CEIB", "ROBL", price="3711.00").status_code == 200
    return delivered, fixed, ended


def test_fixings_and_terminations_move_and_a_delivery_is_carried_over(venue, due_on_thursday):
    delivered, fixed, ended = due_on_thursday
    friday = date(2026, 3, 13)
    assert len(close(venue, THURSDAY).json()["warnings"]) == 2
    assert {code for code, *_ in venue.payments("CEIB", THURSDAY)} == {delivered}
    assert venue.payments("CEIB", friday) == [(fixed, "COP", None), (ended, "COP", "10000000.00")]
    assert venue.trade(ended)["termination"]["pays_on"] == str(friday)
    carried = [row for row in listed(venue, friday).splitlines() if "Carried over" in row]
    assert [delivered in row for row in carried] == [True, True]
    moved, kept = venue.notices("robl.backoffice")[-2:]
    assert (fixed in moved, ended in moved, delivered in kept) == (True, True, True)
    assert venue.notices("guad.backoffice") == []

    close(venue, THURSDAY, spot=True, next_day=True)
    assert {code for code, *_ in venue.payments("CEIB", THURSDAY)} == set(due_on_thursday)
    assert (venue.payments("CEIB", friday), "Carried" in listed(venue, friday)) == ([], False)
    assert "The venue opens on" in venue.notices("robl.backoffice")[-1]
    assert venue.faults() == []


def test_the_operator_sees_what_falls_due_before_anything_changes(venue, due_on_thursday):
    told = venue.notices("ceib.backoffice")
    warnings = " ".join(close(venue, THURSDAY, dry_run=True).json()["warnings"])
    browser, page = venue.browser("operator"), "/admin/schedule/calendaroverride/add/"
    asked = browser.post(
        page, form := {"date": str(THURSDAY), "runs": "none", "reason": "Mourning"}
    )
    assert refusal_in(asked) == (409, "questioned")
    assert all(code in warnings and code in text_of(asked) for code in due_on_thursday)
    assert "10,000,000.00" in text_of(asked)
    assert (CalendarOverride.objects.count(), venue.notices("ceib.backoffice")) == (0, told)
    assert (
        browser.post(page, form | {"is_no_slip": asked.context["form"].assent}).status_code == 302
    )
    assert browser.post(page, form | {"date": str(NEXT_WEDNESDAY)}).status_code == 302


def test_closing_one_market_moves_nothing_and_says_so(venue, due_on_thursday):
    (warning,) = close(venue, THURSDAY, next_day=True).json()["warnings"]
    assert "still fall due" in warning
    assert "still fall due" in venue.notices("ceib.trader")[-1]
    assert {code for code, *_ in venue.payments("CEIB", THURSDAY)} == set(due_on_thursday)


def test_what_was_agreed_for_a_weekend_is_also_listed_on_the_next_business_day(venue):
    venue.at("10:00")
    saturday, monday = forward(venue, SATURDAY), forward(venue, MONDAY, amount=2 * MILLION)
    swap = forward(venue, "2026-06-10", "swap", near_date=str(SATURDAY), amount=4 * MILLION)
    assert {code for code, *_ in venue.payments("CEIB", SATURDAY)} == {saturday, swap}
    assert {code for code, *_ in venue.payments("CEIB", MONDAY)} == {monday}
    rows = listed(venue, MONDAY).splitlines()[1:]
    assert {row.split(",")[1] for row in rows if "Carried over" in row} == {saturday, swap}
    carried, own = (row.split(",") for row in listed(venue, MONDAY, page="").splitlines()[1:])
    assert (carried[2:4], own[2:4]) == (["1000000", "4000000"], ["2000000", "0"])
    assert "Carried" not in listed(venue, SATURDAY) + listed(venue, NEXT_TUESDAY)
    venue.at("08:00", MONDAY)
    assert "Carried over from" in text_of(venue.browser("ceib.backoffice").get("/"))
