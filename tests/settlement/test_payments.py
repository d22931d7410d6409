"""What falls due, and open positions. Every sum here is worked out by hand."""

from collections import Counter
from datetime import date

import pytest

from curves.selectors.published import latest_publication
from reports.settlement.positions import holdings, positions, totals
from setfx.core import clock
from tests.venue import MILLION, TODAY

BOTH = "CEIB", "ROBL"
FLORES = {"name": "Flores", "other_id": "1"}


def march(day):
    return date(2026, 3, day)


def ndf(venue, **terms):
    usual = {"product": "ndf", "counterparty": "ROBL", "price": "3705.00", "points": "5.00"}
    return venue.register("CEIB", **usual | terms)


def test_one_ndf_from_its_split_to_its_payment_over_a_holiday_weekend(venue):
    """Monday the 23rd is a holiday, and so are 2 and 3 April."""
    venue.at("09:00")
    whole = ndf(venue, amount=10 * MILLION, maturity="2026-03-20")

    venue.at("10:00", march(11))
    split = venue.ask("split", whole, *BOTH, amounts=[6 * MILLION, 4 * MILLION]).json()
    larger, smaller = (fraction["code"] for fraction in split["fractions"])

    venue.at("10:00", march(12))
    roll = {"maturity": "2026-04-01", "price": "3712.40"}
    assert venue.ask("modify", larger, "CEIB", **roll).status_code == 202
    rolled = venue.ask("modify", larger, "ROBL", **roll).json()["replaced_by"]

    venue.at("10:00", march(20))
    assert (
        venue.ask("terminate", smaller, "CEIB", price="3700").json()["code"] == "cannot_terminate"
    )
    ended = venue.ask("terminate", rolled, *BOTH, price="3690.15", amount=2_500_000).json()
    assert (ended["state"], ended["termination"]["pays_on"]) == ("annulled", "2026-03-24")
    rest = ended["replaced_by"]

    # (3690.15 - 3712.40) x 2,500,000. The smaller fraction waits for the TRM in force on the 21st.
    assert venue.payments("CEIB", march(24)) == [
        (smaller, "COP", None),
        (rolled, "COP", "-55625000.00"),
    ]
    venue.at("18:00")
    rates = "VALOR,UNIDAD,VIGENCIADESDE,VIGENCIAHASTA\n3650.00,COP,20/03/2026,20/03/2026\n"
    assert venue.load("trm", rates + "3721.37,COP,21/03/2026,24/03/2026").status_code == 200
    # (3721.37 - 3705.00) x 4,000,000
    assert venue.payments("CEIB", march(24))[0] == (smaller, "COP", "65480000.00")
    assert [amount for *_, amount in venue.payments("ROBL", march(24))] == [
        "-65480000.00",
        "55625000.00",
    ]

    venue.at("18:00", date(2026, 4, 1))
    venue.load("trm", "Fecha,TRM\n2026-04-02,3698.01")
    # (3698.01 - 3712.40) x 3,500,000, after Easter
    assert venue.payments("CEIB", date(2026, 4, 6)) == [(rest, "COP", "-50365000.00")]
    everything = venue.api("ceib.backoffice").get(
        "/api/v1/payments/?date=2026-03-01&until=2026-05-01"
    )
    assert len(everything.json()["results"]) == 3

    page = venue.browser("ceib.backoffice").get(f"/trades/{rest}/").text
    assert all(text in page for text in (whole, larger, smaller, rolled, "-50,365,000.00"))
    venue.catch_up()
    assert venue.faults() == []


def test_a_day_has_trades_of_any_date_net_with_clearing_and_gross_with_the_rest(venue):
    venue.at("09:00")
    venue.register("CEIB", product="next_day", tenor="T+1", counterparty="ROBL", price="3701.00")
    venue.register("CEIB", product="forward", maturity="2026-03-11", client=FLORES, side="sell")
    mistake = venue.register("CEIB", product="next_day", tenor="T+1", counterparty="GUAD")
    venue.ask("annul", mistake, "CEIB", "GUAD")
    venue.at("09:00", march(11))
    venue.order("CEIB", "sell", "3702.50")
    venue.order("ROBL", "buy", "3702.50")
    for side in ("buy", "sell"):
        venue.register("CEIB", counterparty="GUAD", side=side, amount=300)
    unconfirmed = {"product": "spot", "side": "buy", "amount": 7, "price": "3700.00"}
    venue.api("ceib.trader").post("/api/v1/trades/", unconfirmed | {"counterparty": "GUAD"})

    office = venue.browser("ceib.backoffice")
    lines = office.get("/payments/?export=csv").getvalue().decode("utf-8-sig").splitlines()
    assert lines[1:] == [
        "2026-03-11,Clearing (net),0,0,1500000.00,0.00,2,",
        "2026-03-11,Flores (1),0,1000000,3700000000.00,0.00,1,",
        "2026-03-11,GUAD,300,300,1110000.00,1110000.00,2,",
    ]
    assert "1,500,000.00" in office.get("/").text
    opened = office.get("/payments/rows/", {"counterparty": "clearing"}).context["tables"][0]
    assert [str(row.amount) for row in opened.rows][:2] == ["1000000.00", "-3701000000.00"]
    assert len(opened.rows) == 4
    assert "Not what falls due" in office.get("/reports/statement/").text


def test_a_swaps_near_leg_is_due_once_and_whole_whatever_becomes_of_the_far_one(venue):
    venue.at("09:00")
    swap = ndf(venue, product="swap", amount=1000, near_date="2026-03-12", maturity="2026-03-19")
    first, second = (
        f["code"] for f in venue.ask("split", swap, *BOTH, amounts=[600, 400]).json()["fractions"]
    )
    moved = venue.ask("modify", first, *BOTH, maturity="2026-03-20").json()["replaced_by"]
    venue.ask("terminate", second, *BOTH, price="3705.00")
    assert venue.payments("CEIB", march(11)) == [(second, "COP", "0.00")]
    assert venue.payments("CEIB", march(12)) == [
        (swap, "USD", "-1000.00"),
        (swap, "COP", "3700000.00"),
    ]
    assert venue.payments("CEIB", march(19)) == []
    assert venue.payments("CEIB", march(20)) == [
        (moved, "USD", "600.00"),
        (moved, "COP", "-2223000.00"),
    ]
    assert (
        venue.ask("modify", moved, "CEIB", maturity="2026-03-12").json()["code"] == "bad_maturity"
    )


def test_a_corrected_fraction_of_a_swap_takes_its_part_of_the_near_leg_with_it(venue):
    venue.at("09:00")
    swap = ndf(venue, product="swap", amount=1000, tenor="1M")
    fraction = venue.ask("split", swap, *BOTH, amounts=[600, 400]).json()["fractions"][1]["code"]
    right = venue.ask("correct", fraction, *BOTH, amount=40).json()["replaced_by"]
    dollars = [
        (code, amount)
        for code, currency, amount in venue.payments("CEIB", TODAY)
        if currency == "USD"
    ]
    assert dollars == [(swap, "-600.00"), (right, "-40.00")]


@pytest.mark.parametrize(
    ("who", "query", "status"),
    [
        ("ceib.backoffice", "member=ROBL", 404),
        ("compliance", "", 400),
        ("compliance", "member=ROBL", 200),
        ("ceib.backoffice", "date=0001-01-01", 400),
        ("ceib.backoffice", "date=9999-12-31", 400),
        ("ceib.backoffice", "date=2026-03-10&until=2027-03-10", 400),
    ],
)
def test_whose_payments_and_which_dates_can_be_asked_for(venue, who, query, status):
    assert venue.api(who).get(f"/api/v1/payments/?{query}").status_code == status


def test_open_positions_are_valued_on_a_straight_line_through_the_curve(venue):
    venue.at("09:00")
    month = venue.forward("CEIB", "ROBL", "31.00").code  # 31 days, so a peso a day
    between = ndf(
        venue,
        side="sell",
        amount=2 * MILLION,
        maturity="2026-03-25",
        price="3709.50",
        points="9.50",
    )
    beyond = ndf(venue, counterparty="GUAD", maturity="2026-09-01")
    ndf(venue, maturity="2026-03-11")
    venue.run_until("13:00")
    venue.at("09:00", march(11))
    rows = venue.api("ceib.risk").get("/api/v1/positions/").json()["results"]
    assert [(r["code"], r["amount"], r["forward"], r["value"]) for r in rows] == [
        (between, -2 * MILLION, "3715.00", "-11000000.00"),
        (month, MILLION, "3731.00", "0.00"),
        (beyond, MILLION, None, None),
    ]
    page = venue.browser("compliance").get("/positions/")
    ladder = page.context["tables"][0].rows
    assert [(row.name, row.net, row.value) for row in ladder] == [
        ("CEIB", 0, -11 * MILLION),
        ("GUAD", -MILLION, 0),
        ("ROBL", MILLION, 11 * MILLION),
    ]
    assert "Indicative and undiscounted" in page.text


def test_the_venue_s_sums_are_those_of_its_members_positions(venue):
    venue.at("09:00")
    venue.forward("CEIB", "ROBL", "31.00")
    ndf(venue, side="sell", amount=700, maturity="2026-03-25", price="3709.53", points="9.53")
    ndf(venue, counterparty="GUAD", maturity="2026-04-20")  # past the curve
    ndf(venue, product="swap", amount=1000, near_date="2026-03-12", maturity="2026-03-19")
    venue.run_until("13:00")
    now, curve = clock.now(), latest_publication()

    def summed(found):
        by_cell = totals(found, lambda each: f"{each.member} {each.rung}")
        return {total.name: total for total in by_cell}

    assert summed(holdings(now, curve)) == summed(positions(now, curve, None))
    assert Counter(name[:4] for name in summed(holdings(now, curve))) == {
        "CEIB": 3,
        "ROBL": 2,
        "GUAD": 1,
    }
