"""Regulations, lists and rates in the shapes that have tripped other readers."""

import json
import re
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from curves.method.evidence import Rules
from curves.quote_files.reader import read_quotes
from reports.settlement.rate_files import read_rates
from setfx.circulars.models import Circular
from setfx.circulars.outline import read_outline
from setfx.core.refusals import BadInput
from setfx.files.word import read_document
from setfx.members.models import Member, User
from tests.forms import OpenForm
from tests.moving_in import files
from tests.support import CASES

FOLDER = CASES / "documents"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def cases(*readers):
    return [name for name, case in EXPECTED.items() if case["reader"] in readers]


def read(reader, data):
    if reader == "quotes":
        return {"value": read_quotes(data, Rules()), "says": ""}
    if reader == "trm":
        rates, remarks = read_rates(data)
        value = {str(on): str(rate) for on, rate in rates.items()}
        return {"value": value, "says": " ".join(str(remark.message) for remark in remarks)}
    text, remarks = read_document(data)
    texts = {a.number: f"{a.title}\n{a.text}" for a in read_outline(text, "Why").articles}
    return {"numbers": list(texts), "texts": texts, "says": " ".join(map(str, remarks))}


def is_met(right, found):
    def matches(key):
        patterns = right.get(key, {}).items()
        return [re.search(p, found["texts"][n]) for n, each in patterns for p in each]

    return (
        right["outcome"] == found["outcome"]
        and all(found[key] == right[key] for key in ("value", "numbers") if key in right)
        and re.search(right.get("says", ""), found["says"])
        and all(matches("has"))
        and not any(matches("lacks"))
    )


@pytest.mark.parametrize("name", cases("regulation", "trm", "quotes"))
def test_a_document_is_read_rightly_or_says_why_not(name):
    try:
        found = read(EXPECTED[name]["reader"], (FOLDER / name).read_bytes()) | {"outcome": "read"}
    except BadInput as refusal:
        found = {"outcome": "refused", "says": str(refusal)}
    assert any(is_met(right, found) for right in EXPECTED[name]["right"]), found


@pytest.mark.parametrize("name", cases("users", "members"))
def test_a_list_is_read_under_its_usual_headers(venue, name):
    kind, (right,) = EXPECTED[name]["reader"], EXPECTED[name]["right"]
    data = (FOLDER / name).read_bytes()
    if kind == "members":
        data = re.sub(b"ROBL|CEIB", b"NUEV", data)
    answer = venue.load(kind, data)
    assert answer.status_code < 300, answer.json()
    (expected,) = right["value"]
    assert {"users": User, "members": Member}[kind].objects.order_by("id").values(
        *expected
    ).last() == expected


def test_the_outline_marks_doubts_under_their_article_and_makes_one_an_article(venue):
    unknown = "<w:r><w:ruby/></w:r>"
    lines = ["Artículo 1. Uno. Texto.", "Artículo 1 BIS. Otro. Más texto.", "Artículo 2. Dos. Fin."]
    word = files.docx(*map(files.paragraph, lines), files.paragraph("Cola", unknown))
    form = OpenForm(venue.browser("operator"), f"/circulars/{venue.draft().pk}/articles/")
    shown = form.send(file=SimpleUploadedFile("a.docx", word), explanation="Why")
    assert re.search("1. Uno.*BIS.* was taken as text.*2. Dos.*is left out: ruby", shown.text)
    box = re.search(r'name="(article-[^"]+)"', shown.page.text)[1]
    shown.send(**{box: "1.1"}).send()
    assert sorted(Circular.objects.get().articles) == ["1", "1.1", "2"]


def test_a_file_of_weekdays_names_the_day_that_a_fridays_ndf_lacks(venue):
    venue.at("09:00")
    terms = {"product": "ndf", "maturity": "2026-03-13", "price": "3702.00", "points": "2.00"}
    venue.register("CEIB", counterparty="ROBL", **terms)
    venue.at("09:00", date(2026, 3, 17))
    answer = venue.load("trm", "Fecha,TRM\n2026-03-13,3700.10\n2026-03-16,3701.10")
    assert "no rate in force on 2026-03-14" in str(answer.json())


@pytest.mark.parametrize("points", ["", " ", "-"])
def test_a_row_for_one_quote_that_has_an_amount_and_no_points_is_a_fault(points):
    data = f"Plazo;Punta;Puntos;Monto\n1M;Compra;18,60;5000000\n1M;Venta;{points};5000000"
    with pytest.raises(BadInput, match="amount but no points"):
        read_quotes(data.encode(), Rules())
