"""What a newcomer could get wrong without a word, and so must not be silent."""

import os
import re
import signal
import subprocess
import sys

import pytest
from django.core.exceptions import ImproperlyConfigured

from matching.models import Trade
from matching.products import PRODUCTS
from reports.flat_file import layout
from setfx.core.providers import Provider
from setfx.files.sheets import readers
from setfx.files.sheets.reading import read_sheets
from setfx.launcher import schema, snapshot
from setfx.web.records import RecordPages
from tests.moving_in import files
from tests.released.checkout import ROOT
from tests.schemas import heading_for


def test_a_trade_read_without_its_state_still_knows_its_route(venue):
    venue.at("09:00")
    for seller in ("ROBL", "GUAD"):
        venue.order("CEIB", "buy")
        venue.order(seller, "sell")
    assert [trade.cleared for trade in Trade.objects.order_by("id")] == [True, False]


def test_an_option_that_no_record_page_reads_is_refused():
    with pytest.raises(TypeError, match="list_display"):
        type("Listed", (RecordPages,), {"list_display": ["id"]})


def test_the_reader_of_workbooks_is_kept_and_replaced_when_it_dies():
    book = files.book(Hoja=[["a", 1]])
    first = read_sheets(book)
    server = readers._idle[-1]
    assert (read_sheets(book), readers._idle[-1]) == (first, server)
    os.kill(server.pid, signal.SIGKILL)
    assert read_sheets(book) == first


def test_every_product_has_its_row_and_fits_the_flat_file():
    room = {field.source: field.length for field in layout.load().fields.values()}
    assert set(PRODUCTS) == set(Trade.Product.values)
    assert len({rules.market_code for rules in PRODUCTS.values()}) == len(PRODUCTS)
    for name, rules in PRODUCTS.items():
        assert len(name) <= room["product"]
        assert len(str(rules.market_code)) <= room["mercado"]


def test_a_provider_takes_one_function_and_raises_until_it_has_it():
    double = Provider("doubles")
    with pytest.raises(ImproperlyConfigured, match="No app provides doubles"):
        double(2)
    double.fill(lambda number: 2 * number)
    assert double(2) == 4
    with pytest.raises(ImproperlyConfigured, match="Two functions provide doubles"):
        double.fill(abs)


def test_every_provider_is_filled_at_start_up_and_no_signal_is_asked_for_an_answer():
    """In a process of its own, since this one has loaded more than a worker does."""
    program = """
import django, gc
from setfx.core.providers import Provider
django.setup()
print(*(bool(each.function) for each in gc.get_objects() if type(each) is Provider))
"""
    assert subprocess.check_output([sys.executable, "-c", program]).split() == [b"True"] * 11
    sources = (file for app in ROOT.glob("[!.t]*/") for file in app.rglob("*.py"))
    sent = [line.strip() for f in sources for line in re.findall(r".*\.send\([A-Z]", f.read_text())]
    assert len(sent) > 10
    assert [line for line in sent if not re.match(r"[\w.]+\.send\(", line)] == []


def test_the_snapshot_was_made_from_just_these_migrations():
    """`make snapshot` and a drill run them all, and compare the two databases."""
    heading, body = snapshot.FILE.read_text("utf-8").split("\n", 1)
    assert f"{heading}\n" == heading_for(body), "Run `make snapshot`."
    assert set(snapshot.sections()) == schema.known()
