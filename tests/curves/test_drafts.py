import hashlib
from datetime import date

from django.core.files.uploadedfile import SimpleUploadedFile

from curves.models import Submission
from tests.support import CASES, refusal_in

FILE = (CASES / "quotes/accepted/template.xlsx").read_bytes()


def test_a_draft_is_prepared_early_and_binds_only_when_confirmed_in_the_window(venue):
    venue.at("11:00")
    trader = venue.browser("ceib.trader")
    draft = trader.post("/quotes/", {"way": "file", "file": SimpleUploadedFile("a.csv", FILE)}).url
    assert "has not been sent" in trader.get("/quotes/").text
    assert refusal_in(trader.post(draft)) == (409, "outside_window")
    assert not Submission.objects.exists()

    venue.at("12:15")
    assert trader.post(draft).url == trader.post(draft).url  # a double click
    sent = Submission.objects.get()
    assert (sent.sha256, f"{sent.received_at:%H:%M}") == (hashlib.sha256(FILE).hexdigest(), "17:15")
    assert "has not been sent" not in trader.get("/quotes/").text

    venue.at("12:15", date(2026, 3, 11))
    assert "another day" in trader.post(draft).text
    assert "Confirm and send" not in trader.get(draft).text


def test_a_refused_paste_or_grid_comes_back_as_it_was_typed(venue):
    venue.at("12:16")
    trader = venue.browser("ceib.trader")
    page = trader.post(
        "/quotes/", {"way": "paste", "pasted": "Plazo\tCompra\tMonto\n1M\t<b>\t5 MM"}
    )
    assert refusal_in(page) == (400, "bad_file")
    assert "Row 2, column B (Compra): “&lt;b&gt;” is not a number" in page.text
    assert "1M\t&lt;b&gt;\t5 MM" in page.text
    page = trader.post("/quotes/", {"way": "grid", "1M_bid_points": "18,90"})
    assert list(page.context["form"].errors) == ["1M_bid_amount"]
    assert 'value="18,90"' in page.text
    page = trader.post("/quotes/", {"way": "grid", "1M_ask_points": "19", "1M_ask_amount": "2 MM"})
    assert "Offer: USD 2,000,000 is below the minimum for 1M" in page.text


def test_a_quote_far_from_the_last_curve_draws_a_warning(venue):
    venue.at("12:16")
    venue.quote("CEIB", ("1W", "bid", "0.00"), ("1M", "bid", "19.00"))
    venue.quote("ROBL", ("1W", "ask", "0.20"), ("1M", "ask", "21.00"))
    venue.at("09:00", date(2026, 3, 11))
    venue.catch_up()
    text = "Plazo;Compra;Venta;Monto\n1W;-0,30;;5 MM\n1M;18,00;190,00;5 MM\n2M;37;;500 MM"
    file = {"file": SimpleUploadedFile("a.txt", text.encode())}
    checked = venue.api("ceib.trader").post(
        "/api/v1/curve-submissions/check/", file, format="multipart"
    )
    assert [(q["last_curve"], q["warning"]) for q in checked.json()["results"]] == [
        ("0.10", None),
        ("20.00", None),
        ("20.00", "170.00 away from the last curve"),
        (None, "An unusually large amount"),
    ]


def test_the_template_filled_in_reads_back(venue):
    template = b"".join(venue.browser().get("/quotes/template.csv").streaming_content)
    file = SimpleUploadedFile("a.csv", template.replace(b"1M,,,,", b"1M,18.90,5000000,,"))
    checked = venue.api("ceib.trader").post(
        "/api/v1/curve-submissions/check/", {"file": file}, format="multipart"
    )
    assert [quote["points"] for quote in checked.json()["results"]] == ["18.90"]
