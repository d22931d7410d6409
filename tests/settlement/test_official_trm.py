"""The official TRM, in each of its publishers' shapes. The rates here are invented."""

import json
import threading
from datetime import date
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from reports.settlement import steps
from reports.settlement.models import OfficialRate
from reports.settlement.rate_files import read_rates
from setfx.core import clock
from setfx.core.refusals import BadInput
from setfx.imports import fetching
from setfx.imports.models import RateFetch
from setfx.interventions.models import Intervention
from tests.curves.workbooks import xlsx
from tests.states import kept_fixture
from tests.support import refusal_in
from tests.venue import MILLION

OPEN_DATA = "VALOR,UNIDAD,VIGENCIADESDE,VIGENCIAHASTA\n"


def as_json(*rows):
    keys = ("valor", "unidad", "vigenciadesde", "vigenciahasta")
    full = ((rate, "COP", f"{a}T00:00:00.000", f"{b}T00:00:00.000") for rate, a, b in rows)
    return json.dumps([dict(zip(keys, row, strict=True)) for row in full])


SHAPES = {
    "open data": OPEN_DATA
    + "3650.1,COP,07/02/2026,08/02/2026\n3644.25,COP,06/02/2026,06/02/2026\n",
    "newer open data": OPEN_DATA
    + '"$3.650,10",COP,07/02/2026,08/02/2026\n"$3.644,25",COP,06/02/2026,06/02/2026',
    "its API": as_json(
        ("3650.1", "2026-02-07", "2026-02-08"), ("3644.25", "2026-02-06", "2026-02-06")
    ),
    "the bank's CSV": '\ufeff"Periodo(MMM DD, AAAA)";"Tasa Representativa del Mercado (TRM)"\n'
    '"2026/02/06";3644,25\n"2026/02/07";3650,1\n"2026/02/08";3650,1\n',
    "the bank's workbook": [
        ["Tasa de cambio representativa del mercado (TRM)"],
        ["Consultada el 09/02/2026 15:22:43"],
        ["Fecha (dd/mm/aaaa)", "Tasa de cambio representativa del mercado (TRM)"],
        *([date(2026, 2, day), rate] for day, rate in {6: 3644.25, 7: 3650.1, 8: 3650.1}.items()),
        ["Fuente: Superintendencia Financiera de Colombia"],
    ],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_publishers_shape_is_read(shape):
    content = SHAPES[shape]
    rates, _remarks = read_rates(content.encode() if isinstance(content, str) else xlsx(content))
    assert {str(on): f"{rate:.2f}" for on, rate in rates.items()} == {
        "2026-02-06": "3644.25",
        "2026-02-07": "3650.10",
        "2026-02-08": "3650.10",
    }


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("3650.10,EUR,07/02/2026,08/02/2026", "bad_value"),
        ("3650.10,COP,07/02/2026,06/02/2026", "bad_date"),
        ("3650.10,COP,07/02/2026,07/03/2026", "bad_date"),
        ("3650.10,COP,07/02/1926,07/02/1926", "bad_date"),
        ("3.65,COP,07/02/2026,08/02/2026", "bad_price"),
        ("3650.10,COP,06/02/2026,06/02/2026", "listed_twice"),
    ],
)
def test_a_bad_row_refuses_the_file(row, code):
    with pytest.raises(BadInput) as refused:
        read_rates(f"{OPEN_DATA}3644.25,COP,06/02/2026,06/02/2026\n{row}".encode())
    assert [(fault.row, fault.code) for fault in refused.value.faults] == [(3, code)]


def in_force(venue, on="2026-03-12"):
    return venue.api("guad.trader").get(f"/api/v1/trm/{on}/").json().get("rate")


@kept_fixture
def matured(venue):
    """An NDF that matured on the 11th, when our own TRM was 3710.00."""
    venue.at("09:00")
    ndf = venue.register(
        "CEIB", product="ndf", counterparty="ROBL", points="0", maturity="2026-03-11"
    )
    venue.at("09:00", date(2026, 3, 11))
    venue.register("CEIB", counterparty="GUAD", price="3710.00")
    venue.at("18:00")
    return ndf


def test_a_dry_run_and_the_same_file_again_add_nothing(venue):
    answers = [
        venue.load("trm", SHAPES["open data"], dry_run=dry).json() for dry in (True, False, False)
    ]
    assert [(answer["new"], answer["known"]) for answer in answers] == [(3, 0), (3, 0), (0, 3)]
    assert (OfficialRate.objects.count(), in_force(venue, "2026-02-08")) == (3, "3650.10")
    assert venue.api("guad.trader").get("/api/v1/trm/2026-02-09/").status_code == 404


def test_a_rate_far_from_ours_waits_with_its_whole_file(venue, matured):
    waiting = venue.load("trm", "Fecha,TRM\n2026-03-11,3700.00\n2026-03-12,3910.00")
    assert (waiting.status_code, in_force(venue, "2026-03-11")) == (202, None)
    assert refusal_in(venue.decide(who="operator")) == (409, "own_intervention")
    assert venue.decide("reject").status_code == 200
    assert in_force(venue) is None


def test_a_changed_fixing_takes_two_and_restates_its_payments(venue, matured):
    venue.load("trm", "Fecha,TRM\n2026-03-12,3711.00")
    right = "Fecha,TRM\n2026-03-12,3717.00"
    assert [venue.load("trm", right).status_code for _ in range(2)] == [202, 202]
    waiting = venue.api("operator2").get(f"/api/v1/interventions/{Intervention.objects.get().pk}/")
    assert waiting.json()["effects"][-1]["after"] == f"{17 * MILLION}.00"
    assert in_force(venue) == "3711.00"
    assert venue.load("trm", right, "operator2").status_code == 200
    (row,) = venue.api("robl.backoffice").get("/api/v1/payments/?date=2026-03-12").json()["results"]
    assert (row["amount"], row["restated_from"]) == ("-17000000.00", "-11000000.00")
    assert all(matured in venue.notices(f"{code}.backoffice")[-1] for code in ("ceib", "robl"))
    assert venue.report("trm", date(2026, 3, 11))[0]["Official TRM"] == "3717.00"
    assert venue.faults() == []
    OfficialRate.objects.create(
        date=date(2026, 3, 12),
        rate=1,
        before=3717,
        loaded_at=clock.now(),
        loaded_by=venue.user("operator"),
    )
    assert venue.faults() == ["The official TRM of 2026-03-12 was changed with no approval."]


def test_operators_are_warned_until_a_missing_rate_is_typed(venue, matured):
    steps.watch_the_fixings(clock.now())
    assert "in force on: 2026-03-12" in venue.notices("operator")[-1]
    operator = venue.browser("operator")
    assert 'id="rates-1"' in operator.get("/admin/").text
    typed = {"since": "2026-03-21", "rate": "3.711,00", "reason": "Certified"}
    assert "will not be formed until 20 Mar 2026" in operator.post("/trm/add/", typed).text
    assert operator.post("/trm/add/", typed | {"since": "2026-03-12"}).status_code == 302
    assert 'id="rates-1"' not in operator.get("/admin/").text
    assert "3,711.00" in venue.browser("ceib.risk").get("/trm/?q=2026-03-12").text


def test_a_file_is_shown_first_and_only_its_own_operator_imports_it(venue):
    operator, file = (
        venue.browser("operator"),
        SimpleUploadedFile("t.json", SHAPES["its API"].encode()),
    )
    page = operator.post("/imports/trm/", {"file": file, "reason": "History"}).url
    assert ("3,644.25" in operator.get(page).text, OfficialRate.objects.count()) == (True, 0)
    assert refusal_in(venue.browser("operator2").post(page)) == (409, "not_own_import")
    assert "Imported" in operator.post(page, follow=True).text
    assert OfficialRate.objects.count() == 3


@pytest.fixture
def publisher():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(server.status)
            self.end_headers()
            self.wfile.write(server.text.encode())

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def test_a_fetch_loads_what_is_sound_and_asks_about_the_rest_once(venue, matured, publisher):
    operator, url = venue.api("operator"), f"http://127.0.0.1:{publisher.server_port}/trm.json"
    source = "/api/v1/trm/source/"
    assert refusal_in(operator.put(source, {"url": "http://rates.invalid/", "reason": "x"})) == (
        400,
        "bad_url",
    )
    operator.put(source, {"url": url, "reason": "Daily"})

    def fetch(text, status=200):
        publisher.text, publisher.status = text, status
        RateFetch.objects.update(tried_at=None)
        fetching.fetch_if_due()
        return operator.get(source).json()["error"]

    assert fetch("", 503) == "The address answered HTTP 503."
    assert "could not be fetched" in venue.browser("operator").get("/admin/").text
    assert "secret" not in (error := fetch("secret,page\n1,2"))
    assert "not a sound file" in error
    rates = as_json(("3701", "2026-03-11", "2026-03-11"), ("3910", "2026-03-12", "2026-03-12"))
    assert [fetch(rates), fetch(rates), fetching.due().count()] == ["", "", 0]
    assert (in_force(venue, "2026-03-11"), in_force(venue), Intervention.objects.count()) == (
        "3701.00",
        None,
        1,
    )
    assert refusal_in(venue.decide(who="operator")) == (409, "own_intervention")
    assert venue.decide().status_code == 200
    assert in_force(venue) == "3910.00"
