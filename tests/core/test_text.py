"""A person's text is checked on entry, and no text or cursor is a server's error."""

import base64
import io
import json
import re
from urllib.parse import urlencode

import pytest
from django.urls import resolve
from pypdf import PdfReader

from matching.lifecycle.mending import annul_trade
from matching.models import Trade, TradeEvent
from setfx.core.text import one_line
from setfx.web.api.views import ListEndpoint
from tests.routes import ACCESS, USERS, readers
from tests.support import refusal_in, refused
from tests.venue import MILLION, TODAY

GROWS = "\ufb2c" * 14
DEAL = {"product": "spot", "side": "buy", "amount": MILLION, "price": "3700.00"}


@pytest.mark.parametrize(
    ("written", "stored"),
    [(" Pen\u0303a ", "Peña"), ("a\nb\u2028c\x1bd", "a b c d"), ("\ufb2c", "\u05e9\u05bc\u05c1")],
)
def test_text_is_composed_and_put_on_one_line(written, stored):
    assert one_line(written, 7) == stored


@pytest.mark.parametrize(("written", "code"), [(GROWS, "too_long"), ("\ud800", "bad_text")])
def test_text_is_refused_as_it_would_be_written(written, code):
    with refused(code):
        one_line(written, 40)


def test_an_id_that_grows_is_refused_on_every_route(venue):
    venue.at("10:00")
    client, program = {"name": "Flores", "other_id": GROWS}, venue.api("ceib.trader")
    file = io.BytesIO(
        f"Producto;Punta;Monto;Precio;Cliente;Documento\nSpot;Compra;1000;3700;F;{GROWS}".encode()
    )
    browser = venue.browser("ceib.trader")
    answers = [
        program.post("/api/v1/trades/", DEAL | {"client": client}),
        program.post("/api/v1/clients/", client),
        browser.post("/trades/register/", DEAL | client | {"reference": "1"}),
        browser.post("/clients/add/", client),
        browser.post("/trades/import/", {"file": file}),
    ]
    assert [(a.status_code, "it takes 42" in a.text) for a in answers] == [(400, True)] * 5
    assert not Trade.objects.exists()


def test_names_and_reasons_are_stored_on_one_line(venue):
    venue.at("10:00")
    code = venue.register("CEIB", client={"name": "a\n" * 59 + "a", "other_id": "1"})
    venue.api("ceib.trader").post(f"/api/v1/trades/{code}/annul/", {"reason": "no\n" * 100})
    assert Trade.objects.get().client_name == " ".join("a" * 60)
    assert TradeEvent.objects.get(kind="annulled").reason == " ".join(["no"] * 100)


@pytest.mark.parametrize("reason", ["no\n" * 100, "no " * 4000], ids=["tall", "long"])
def test_a_stored_text_of_any_size_is_in_its_pdfs_whole(venue, reason):
    venue.at("10:00")
    code = venue.register("CEIB", client={"name": "Flores", "other_id": "1"})
    annul_trade(trade=Trade.objects.get(), actor=venue.user("ceib.trader"), reason=reason)
    for answer in (
        venue.api("compliance").get(f"/api/v1/reports/regulator.pdf?since={TODAY}"),
        venue.browser("ceib.trader").get(f"/trades/{code}/confirmation.pdf"),
    ):
        text = " ".join(page.extract_text() for page in PdfReader(io.BytesIO(answer.content)).pages)
        assert len(re.findall(r"\bno\b", text)) >= reason.count("no")


def test_a_cursor_that_no_list_gave_is_bad_input(venue, records):
    listed = [route for route in ACCESS if route.startswith("api/") and readers(route)]
    paged = 0
    strict = {"api/v1/search/", "api/v1/members/<str:code>/dossier/"}  # take no unknown parameter
    for route in (route for route in listed if "schema" not in route):
        program, url = venue.api(readers(route)[0]), records(route, for_reading=True)
        view = resolve(url.partition("?")[0]).func.view_class
        has_cursor = issubclass(view, ListEndpoint) and view.pagination_class is not None
        paged += has_cursor
        for position in (b"p=x", b"p=%00", b"p=2026-13-45", b"o=x"):
            cursor = urlencode({"cursor": base64.b64encode(position)})
            answer = program.get(f"{url}{'&' if '?' in url else '?'}{cursor}")
            if has_cursor:
                assert refusal_in(answer) == (400, "bad_cursor"), (route, position)
            elif route in strict:
                assert refusal_in(answer) == (400, "invalid cursor"), route
            else:
                assert answer.status_code == 200, route
    assert paged > 20
    assert refusal_in(venue.api().get("/api/v1/curves/?cursor=cD14")) == (400, "bad_cursor")


def test_half_a_character_in_any_field_of_the_api_is_bad_input(venue, records):
    schema = venue.api().get("/api/v1/schema/?format=json").json()
    routes = {re.sub(r"<\w+:(\w+)>", r"{\1}", f"/{route}"): route for route in ACCESS}
    tried = 0
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            body = operation.get("requestBody", {}).get("content", {}).get("application/json")
            if not (body and (writers := ACCESS[routes[path]][1])):
                continue
            kind = schema["components"]["schemas"][body["schema"]["$ref"].split("/")[-1]]
            program = venue.api(USERS[writers[0]])
            for field in [*kind["properties"], "\ud800"]:
                sent = json.dumps({field: "\ud800"})
                url = records(routes[path])
                answer = getattr(program, method)(url, sent, content_type="application/json")
                status, said = refusal_in(answer)
                # The other fields are missing, which is a 400 too: this one must be at fault.
                is_at_fault = re.search(
                    rf"(^|\. ){field}(\.\w+)?: (?!This field is req)", answer.json()["detail"]
                )
                is_unknown = "There is no such field" in answer.json()["detail"]
                assert status == 400, (path, field)
                assert said == "bad_text" or (is_at_fault if field.isascii() else is_unknown), (
                    path,
                    field,
                    answer.json(),
                )
                tried += 1
    assert tried > 100


def test_half_a_character_spoils_only_its_own_order_of_a_batch(venue):
    venue.at("10:00")
    venue.start_engine()
    order = {"client_id": "1", "book": "spot", "side": "buy", "price": "3700.00", "amount": MILLION}
    body = json.dumps({"orders": [order | {"book": "\ud800"}, order]})
    answer = venue.api("ceib.trader").post(
        "/api/v1/orders/batch/", body, content_type="application/json"
    )
    assert [result["http_status"] for result in answer.json()["results"]] == [400, 201]


def test_half_a_character_in_a_query_is_bad_input(venue):
    odd = {"content_type": "text/plain; charset=utf-7", "QUERY_STRING": "q=%2B2AA-"}
    browser = venue.browser("operator")
    answer = browser.generic("GET", "/admin/members/member/", b"x", **odd)
    assert refusal_in(answer) == (400, "bad_text")
