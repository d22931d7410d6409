import csv
import io
from collections import Counter
from datetime import date

import openpyxl

from reports.models import DayFigures
from tests.states import kept_fixture
from tests.venue import MILLION, TODAY

FORMULA = '=HYPERLINK("x")<b>'


def report(venue, name, user="compliance", kind="csv", **query):
    return venue.api(user).get(f"/api/v1/reports/{name}.{kind}", {"since": TODAY} | query)


def rows(answer):
    return list(csv.reader(answer.getvalue().decode("utf-8-sig").splitlines()))


@kept_fixture
def day(venue):
    venue.at("09:00")
    venue.order("CEIB", "buy", "3700.00", 3 * MILLION)
    venue.order("ROBL", "sell", "3700.00", 3 * MILLION)
    venue.register("CEIB", counterparty="ROBL", side="sell", price="3704.00")
    venue.register("CEIB", counterparty="GUAD", price="3698.00", amount=2 * MILLION)
    venue.ask("annul", venue.register("CEIB", counterparty="GUAD", price="3900.00"), "CEIB", "GUAD")
    swap = venue.register("CEIB", counterparty="GUAD", product="swap", tenor="1M", points="20.00")
    venue.ask("split", swap, "CEIB", "GUAD", amounts=[1, 999_999])
    client = {"name": FORMULA, "other_id": "+1"}
    venue.register("ROBL", client=client, price="3750.00", executed_at=f"{TODAY}T08:00:00-05:00")
    venue.at("13:30")
    venue.register("ROBL", counterparty="GUAD", price="3710.00")
    return venue


def test_the_bulletin_counts_new_business_once(day):
    assert [" ".join(row[1:]) for row in rows(report(day, "bulletin"))[1:]] == [
        "Spot Members 3700.00 3710.00 3698.00 3710.00 3701.43 4 7000000 4000000 3000000",
        "Spot Clients 3750.00 3750.00 3750.00 3750.00 3750.00 1 1000000 0 1000000",
        "Swap Members 3700.00 3700.00 3700.00 3700.00 3700.00 1 1000000 0 1000000",
    ]


def test_the_trm_takes_only_spot_between_members_in_its_hours(day):
    header, figures = rows(report(day, "trm"))
    assert (header[1], figures[1:]) == (
        "Indicative TRM (not official)",
        ["3700.00", "3", "6000000", "3700.00", ""],
    )


def test_a_statement_nets_clearing_and_no_other(day):
    statement = rows(report(day, "statement", "ceib.backoffice"))
    start = statement.index(["To pay and to receive"]) + 2
    assert [" ".join(row) for row in statement[start : start + 4]] == [
        "2026-03-10 Clearing (net) 2000000 0 0.00 7396000000.00",
        "2026-03-10 GUAD 2000000 1000000 3680000000.00 7396000000.00",
        "2026-04-10 GUAD 1000000 0 0.00 3700000000.00",
        "",
    ]
    assert [str(TODAY), "Spot", "GUAD", "20000000", "2000000"] in [row[:5] for row in statement]
    assert report(day, "statement", "guad.backoffice", member="CEIB").status_code == 404


def test_the_regulator_sees_every_event_and_what_was_late(day):
    header, *events = rows(report(day, "regulator"))
    kinds = Counter(event[1] for event in events)
    assert (kinds["Made"], kinds["Annulled"], kinds["Split into fractions"]) == (7, 1, 1)
    assert kinds["Created by a split"] == 2
    assert [event[8] for event in events if event[header.index("Late")]] == ["3750.00"]


def test_the_close_keeps_the_figures_that_the_open_day_gave(day):
    def figures(**query):
        names = ("bulletin", "trm", "statement")
        return [rows(report(day, name, member="CEIB", **query)) for name in names]

    provisional = figures()
    day.at("17:15")
    day.catch_up()
    assert DayFigures.objects.filter(day=TODAY).exists()
    day.at("09:00", date(2026, 3, 11))
    assert figures(until="2026-03-11") == provisional
    assert report(day, "trm", until="2026-03-09").json()["code"] == "bad_range"


def test_a_client_s_name_stays_text_everywhere(day):
    code = day.feed("ROBL")[2]["code"]
    browser = day.browser("robl.backoffice")
    for path in (f"/trades/{code}/", "/trades/", "/clients/", "/reports/statement/"):
        page = browser.get(path).text
        assert "HYPERLINK" in page
        assert FORMULA not in page
    assert browser.get(f"/trades/{code}/confirmation.pdf").content.startswith(b"%PDF")

    for name in ("statement", "regulator"):
        files = {k: report(day, name, kind=k, member="ROBL") for k in ("csv", "xlsx", "pdf")}
        named = [cell for row in rows(files["csv"]) for cell in row if "HYPERLINK" in cell]
        assert [cell[:2] for cell in named] == ["'="]
        sheets = openpyxl.load_workbook(io.BytesIO(files["xlsx"].getvalue()))
        cells = [cell for sheet in sheets for row in sheet for cell in row]
        assert [cell.data_type for cell in cells if FORMULA in str(cell.value)] == ["s"]
        assert files["pdf"].content.startswith(b"%PDF")
