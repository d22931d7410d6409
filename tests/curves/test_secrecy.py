"""Collects all that a member or the public can get, and looks for another participant in it."""

import io
import re
import zipfile

import pytest
from pypdf import PdfReader

from curves.method.amending import Edit, Edits
from curves.models import Publication, Submission
from curves.services import corrections
from curves.services.subscribers import mail_publication, save_subscriber
from setfx.members.models import User
from setfx.notices.models import Mail
from tests.routes import routes
from tests.states import kept_fixture
from tests.venue import TODAY

# These list members whether they quoted or not: to grant limits, name a party, or pick a demo role.
LISTS_ALL_MEMBERS = re.compile(r"limits/|trades/register/|login/")


def readable(content):
    """A file's text, with its metadata and whatever it has compressed."""
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as parts:
            return " ".join(parts.read(name).decode() for name in parts.namelist())
    if content.startswith(b"%PDF"):
        pdf = PdfReader(io.BytesIO(content))
        return " ".join([str(pdf.metadata), *(page.extract_text() for page in pdf.pages)])
    return content.decode()


def addresses():
    ids = [
        *Submission.objects.values_list("pk", flat=True),
        *Publication.objects.values_list("pk", flat=True),
    ]
    kinds = ["csv", "xlsx", "pdf", "json"]
    values = {"date": [TODAY], "kind": kinds, "pk": ids, "id": ids}
    for route in routes():
        urls = [route]
        for name in re.findall(r"<\w+:(\w+)>", route):
            urls = [re.sub(rf"<\w+:{name}>", str(v), u) for u in urls for v in values.get(name, [])]
        is_about_curves = re.search("curve|quote|submission|participation|notice|trades", route)
        if not LISTS_ALL_MEMBERS.search(route) and (is_about_curves or "admin/" not in route):
            queries = ["", "?export=xlsx", "?version=1", "?tenor=1M"] if is_about_curves else [""]
            yield from (
                f"/{url}{query}" for url in urls for query in queries if "schema" not in url
            )


def collect(client):
    for url in addresses():
        answer = client.get(url)
        content = b"".join(answer.streaming_content) if answer.streaming else answer.content
        yield url, f"{answer.headers} {readable(content)}"


def participants_in(text):
    return set(re.findall(r"(?i)\b(?:robl|guad)\b", text))


@kept_fixture
def day(venue):
    """ROBL and GUAD set the levels, cross and trade. CEIB quotes too, and deals with nobody."""
    operator = venue.user("operator")
    User.objects.filter(member__code="CEIB").update(email="desk@example.com")
    save_subscriber(name="Vendor", email="v@example.com", wants_preliminary=True, actor=operator)
    venue.at("12:15")
    venue.catch_up()
    venue.forward("ROBL", "GUAD", "53.00", tenor="3M")
    venue.quote("CEIB", ("1M", "bid", "18.00"))
    venue.quote("ROBL", ("1M", "bid", "19.00"), ("2M", "bid", "38.00"))
    venue.quote("GUAD", ("1M", "ask", "19.50"), ("2M", "ask", "37.00"))
    venue.at("13:00")
    venue.catch_up()
    edits = Edits(changes=[Edit(part="quotes", index=1, points="19.10")])
    base, reason = Publication.objects.first(), "ROBL mistyped"
    proposed = corrections.propose(base=base, edits=edits, actor=operator, reason=reason)
    corrections.approve(correction=proposed, actor=venue.user("operator2"))
    for publication in Publication.objects.all():
        mail_publication(publication)
    return venue


@pytest.mark.parametrize("username", [None, "ceib.trader"])
def test_no_page_file_or_answer_names_another_participant(day, username, bare_refusals):
    found = dict(collect(day.browser(username)))
    assert "19.30" in found[f"/curve/{TODAY}.pdf"]
    assert [url for url, text in found.items() if participants_in(text)] == []


def test_nor_does_the_frame_of_a_refusal(day):
    answer = day.browser("ceib.trader").get("/admin/curves/submission/")
    assert (answer.status_code, participants_in(answer.text)) == (403, set())


def test_no_mail_names_a_participant(day):
    mails = Mail.objects.all()
    assert (
        mails.filter(to="v@example.com").count(),
        mails.filter(to="desk@example.com").count(),
    ) == (3, 1)
    for mail in mails:
        files = [f"{file.name} {readable(bytes(file.content))}" for file in mail.attachments.all()]
        assert not participants_in(" ".join([mail.subject, mail.body, *files]))


def test_the_search_would_find_one(day):
    evidence = day.browser("compliance").get(f"/api/v1/curves/{TODAY}/evidence/")
    export = day.browser("compliance").get("/admin/curves/submission/?export=xlsx")
    assert participants_in(evidence.text) == {"ROBL", "GUAD"}
    assert {"ROBL", "GUAD"} <= participants_in(readable(b"".join(export.streaming_content)))
