"""The venue's own name on what it sends, and a rehearsal's warning."""

import io
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import DatabaseError, transaction
from pypdf import PdfReader

from matching.regional import link
from matching.regional.models import QuoteRequest
from matching.regional.services import ask_quote
from setfx.core.models import Venue
from setfx.launcher.backup.practice_copy import make_a_practice_copy
from setfx.members.services.users import issue_key
from setfx.notices.models import Mail
from setfx.notices.services import post
from tests.moving_in.files import DETAILS, name_the_venue
from tests.venue import MILLION, TODAY


def text_of(content):
    return " ".join(
        " ".join(p.extract_text() for p in PdfReader(io.BytesIO(content)).pages).split()
    )


def test_pages_mails_and_pdfs_bear_the_name_and_any_european_letters(venue):
    venue.at("09:00")
    name_the_venue(venue, legal_name="Andino <b>& Cía</b> S.A.")
    for address in ("/login/", "/curve/"):
        page = venue.browser().get(address).text
        assert all(part in page for part in ("· Andino\n", "&lt;b&gt;&amp; Cía", "/logo.png?"))
    assert venue.browser().get("/logo.png").content.startswith(b"\x89PNG")
    post(["a@example.com"], "Hello", "Text")
    assert (Mail.objects.get().subject, "Medellín" in Mail.objects.get().body) == (
        "[Andino] Hello",
        True,
    )
    client = "Łukasz Nguyễn Ωμέγα Ёжик Їжак"
    code = venue.register("CEIB", client={"name": client, "other_id": "1"})
    for address in (f"/trades/{code}/confirmation.pdf", "/reports/statement/?export=pdf"):
        paper = text_of(venue.browser("ceib.backoffice").get(address).getvalue())
        assert all(word in paper for word in (*client.split(), "<b>& Cía</b>", "NIT 999.100.000"))


def test_a_circular_reads_as_a_letter_and_what_is_published_keeps_its_bytes(venue):
    venue.at("09:00")
    name_the_venue(venue)
    circular = venue.enact(values={"lot": "100000"}, subject="Un lote menor", board_minute="Acta 9")
    venue.run_until("13:00")
    reader, addresses = (
        venue.browser("ceib.risk", "es"),
        [f"/circulars/{circular.pk}/pdf/", f"/curve/{TODAY}.pdf"],
    )
    before = [reader.get(address).content for address in addresses]
    parts = [
        DETAILS["legal_name"],
        "Circular 001",
        "Medellín, 10 de marzo de 2026",
        "Representantes legales",
    ]
    parts += ["Asunto: Un lote menor", "Acta 9", "múltiplos", "Cordialmente", "General manager"]
    places = [text_of(before[0]).find(part, 0) for part in parts[1:]]
    assert (parts[0] in text_of(before[0]), places, min(places) > 0) == (True, sorted(places), True)
    name_the_venue(venue, legal_name="Otro Nombre S.A.")
    assert [reader.get(address).content for address in addresses] == before
    assert venue.faults() == []


def test_a_logo_that_is_no_picture_is_refused(venue):
    sent = DETAILS | {"reason": "New", "logo": SimpleUploadedFile("logo.png", b"<svg onload=''/>")}
    assert "must be a whole PNG" in venue.browser("admin").post("/admin/identity/", sent).text


def test_a_rehearsal_says_so_everywhere_and_reaches_nobody(venue):
    venue.run_until("13:00")
    post(["a@example.com"], "Before", "Text")
    with transaction.atomic():
        make_a_practice_copy()
    assert venue.api("ceib.trader").get("/api/v1/trades/").status_code == 401
    for name in ("ceib.trader", "ceib.backoffice"):
        venue.tokens = venue.tokens | {
            name: issue_key(user=venue.user(name), name="New", actor=venue.user("operator"))[1]
        }
    venue.at("09:00", on := date(2026, 3, 11))
    code = venue.register("CEIB", client={"name": "Flores", "other_id": "1"})
    post(["a@example.com"], "After", "Text")
    assert (Mail.objects.count(), Mail.objects.waiting().count()) == (2, 0)
    desk = venue.partner("http://127.0.0.1:1/")
    ask_quote(to=desk, amount=MILLION, actor=venue.user("ceib.trader"))
    link.send_due(desk.partner_id)
    assert QuoteRequest.objects.get().error == "A rehearsal calls no partner."

    office = venue.browser("ceib.backoffice")
    assert "This is a practice copy" in venue.browser().get("/login/").text
    inside = {
        "/trades/?export=csv": b"practice copy",
        f"/curve/{TODAY}.json": b'"rehearsal": true',
        f"/flat-files/{on}/": b"ENSAYO",
        "/payments/?export=xlsx": b"PK",
    }
    for address, said in inside.items():
        answer = office.get(address)
        assert ("ENSAYO-REHEARSAL" in answer["Content-Disposition"], said in answer.getvalue()) == (
            True,
            True,
        )
    assert "practice copy" in text_of(office.get(f"/trades/{code}/confirmation.pdf").content)
    with pytest.raises(DatabaseError, match="Cannot update"):
        Venue.objects.update(is_rehearsal=False)
