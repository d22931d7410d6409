"""What members read: the library, the regulation, the PDF, the feed and the mail."""

import io
from datetime import date
from xml.etree import ElementTree

import pytest
from pypdf import PdfReader

from setfx.circulars.regulation import Change, read_articles
from setfx.circulars.services import drafts, replies
from setfx.circulars.views.feed import feed_address
from setfx.files.markup import to_html
from setfx.members.services import users
from setfx.notices.models import Mail, Notice
from tests.support import refusal_in, refused
from tests.venue import TODAY

SCRIPT = "<script>alert(1)</script>"


def text_of(pdf):
    return " ".join(" ".join(p.extract_text().split()) for p in PdfReader(io.BytesIO(pdf)).pages)


def test_the_regulation_as_it_stood_its_history_and_a_comparison(venue):
    first = read_articles("# 2.10 Ten\nA lot is large.\nArtículo 2.9. Nine\nBy phone.", "New")
    venue.enact(first, effective_on=TODAY)
    later = [Change("2.10", "amend", "Ten", "A lot is small.", "Desks asked")]
    venue.enact(
        [*later, Change("2.9", "repeal", explanation="No proof")], effective_on=date(2026, 3, 12)
    )

    def on(day):
        listed = venue.api("ceib.risk").get(f"/api/v1/regulation/?date={day}").json()["results"]
        return [(article["number"], article["text"]) for article in listed]

    assert on("2026-03-09") == []
    assert on("2026-03-11") == [("2.9", "By phone."), ("2.10", "A lot is large.")]
    assert on("2026-03-12") == [("2.10", "A lot is small.")]
    browser = venue.browser("ceib.risk")
    assert "By phone." not in browser.get("/regulation/?date=2026-03-12").text
    comparison = browser.get("/regulation/compare/?since=2026-03-11&until=2026-03-12").text
    history = browser.get("/regulation/2.10/").text
    for page in (comparison, history):
        assert "A lot is <del>large</del>." in page
        assert "A lot is <ins>small</ins>." in page
    assert "Repealed" in comparison
    assert "Desks asked" in history


def test_a_change_must_fit_its_article_s_history(venue):
    def change(action, day):
        changes = [Change("1", action, "Title", "", "Why")]
        return venue.enact(changes, effective_on=date(2026, 3, day))

    change("add", 12)
    change("amend", 20)
    for action, day in [("amend", 11), ("add", 11), ("add", 13), ("repeal", 13)]:
        with refused("bad_article"):
            change(action, day)


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("Preamble\n# 1 One", 1),
        ("# 1 One\n## Closing words\n# 2 Two", 2),
        ("# 1 One\nText\nArtículo 2 Bis Two", 3),
        ("# 1 One\n\nARTICULO 01.- Again", 3),
        ("# 1 One\n“Artículo 2. Two", 2),
        ("# 1 One\n1.1.3. Funcionalidad de los cupos", 2),
        ("# 1 One\nCAPITULO II. MODULO", 2),
    ],
)
def test_a_pasted_regulation_is_never_guessed_at(text, row):
    with refused("bad_regulation") as caught:
        read_articles(text, "Why")
    assert [fault.row for fault in caught.value.faults] == [row]


def test_a_heading_may_be_bold_and_lists_and_figures_stay_text():
    body = "1. Uno\n- 1.1. Dos\n250.000. Tres"
    found = read_articles(f"# 1 One\n**Artículo 2. Two**\n{body}", "Why")
    assert [(c.number, c.title, c.text) for c in found] == [("1", "One", ""), ("2", "Two", body)]


@pytest.mark.parametrize("words", ["modificacion", "MODIFICACIÓN cupos", "ano", "camara", "Cámara"])
def test_search_ignores_accents_and_case(venue, words):
    changes = [Change("1", "add", "CÁMARA", "Texto", "Motivo")]
    wanted = venue.enact(changes, subject="Modificación de cupos", text="Fin de an\u0303o")
    venue.enact(subject="Otro")
    venue.draft(subject="Modificación de cupos de la cámara, fin de año")
    found = venue.api("ceib.risk").get("/api/v1/circulars/", {"q": words}).json()["results"]
    assert [circular["id"] for circular in found] == [wanted.pk]
    page = venue.browser("ceib.risk").get("/circulars/", {"q": words})
    assert [row.pk for row in page.context["table"].rows] == [wanted.pk]


def test_members_are_mailed_the_pdf_and_see_a_banner_until_one_acknowledges(venue):
    operator = venue.user("operator")
    users.change_user(
        user=venue.user("ceib.risk"), email="risk@example.com", actor=operator, reason="x"
    )
    circular = venue.enact(
        values={"lot": "100000"}, subject="Lote\r\nBcc: x", board_minute="Acta 9"
    )
    mail = Mail.objects.get()
    assert (mail.to, "\n" in mail.subject) == ("risk@example.com", False)
    document = text_of(bytes(mail.attachments.get(name="circular-001.pdf").content))
    for part in ("Circular 001", "2026-03-17", "Acta 9", "250.000 100.000", "General manager"):
        assert part in document

    def has_banner(username):
        return "To acknowledge" in venue.browser(username).get("/calendar/").text

    assert has_banner("ceib.trader")
    url = f"/api/v1/circulars/{circular.pk}/acknowledge/"
    answers = [venue.api(name).post(url) for name in ("ceib.risk", "ceib.trader")]
    assert [(a.status_code, a.json()["user"]) for a in answers] == [
        (201, "ceib.risk"),
        (200, "ceib.risk"),
    ]
    assert (has_banner("ceib.trader"), has_banner("robl.trader")) == (False, True)
    assert replies.remind_members(circular=circular, actor=operator) == 2
    reminders = Notice.objects.exclude(topic__startswith="account").exclude(user__member=None)
    assert {notice.user.member.code for notice in reminders} == {"ROBL", "GUAD"}


def test_markup_in_any_text_stays_text(venue):
    texts = dict.fromkeys(["subject", "signer", "board_minute"], SCRIPT)
    table = "|" + "a|" * 30 + "\n|" + "-|" * 30 + "\n|" + "word " * 900 + "|"
    body = f"{SCRIPT}\n\n{table}\n\n1. <b>\n   - \x07 `<i>`\n\n" + ">" * 60 + " deep"
    draft = venue.draft([Change("1", "add", *[SCRIPT] * 3)], text=body, effective_on=TODAY, **texts)
    operator = venue.user("operator")
    digest = drafts.attach_file(circular=draft, name=SCRIPT, content=b"<p>", actor=operator).files[
        SCRIPT
    ]
    venue.publish(venue.approve(draft))
    browser, one = venue.browser("operator"), f"/circulars/{draft.pk}/"
    pages = [browser.get(url) for url in (one, "/circulars/", "/regulation/", "/regulation/1/")]
    pages += [
        venue.browser("ceib.risk").get("/"),
        browser.post("/circulars/preview/", {"text": body}),
    ]
    for page in pages:
        assert SCRIPT not in page.text
        assert "&lt;script&gt;" in page.text
    assert text_of(browser.get(f"{one}pdf/").content).count(SCRIPT) == 8
    assert browser.get(f"{one}file/{digest}/")["Content-Disposition"].startswith("attachment")
    feed = ElementTree.fromstring(browser.get("/circulars/feed.atom").content)
    assert feed.findtext("{*}entry/{*}title") == f"Circular 001: {SCRIPT}"
    assert SCRIPT not in feed.findtext("{*}entry/{*}summary")


@pytest.mark.parametrize(
    "text",
    ["[a](javascript:alert(1))", "[a](data:text/html,x)", "<a href=/>", "[a](//example.com)"],
)
def test_markdown_makes_only_harmless_links(text):
    assert "<a " not in to_html(text)
    assert "<img" not in to_html("![a](https://example.com/a.png)")


def test_a_feed_reader_needs_a_person_s_own_address(venue):
    venue.enact(subject="Published")
    venue.draft(subject="Secret")
    user, reader = venue.user("ceib.risk"), venue.browser()
    address = feed_address(user)
    assert "Published" in reader.get(address).text
    assert "Secret" not in reader.get(address).text
    assert refusal_in(reader.get(address[:-1])) == (403, "forbidden")
    users.change_user(user=user, is_active=False, actor=venue.user("operator"), reason="Left")
    assert refusal_in(reader.get(address)) == (403, "forbidden")


def test_a_title_that_is_too_long_is_told_where_its_text_starts(venue):
    with refused("bad_article") as caught:
        venue.draft(read_articles("# 1. Objeto. " + "Texto. " * 40, "Why"))
    assert "starts on the next line" in str(caught.value)


def test_search_finds_a_circular_by_its_kind_and_number(venue):
    kinds = ["circular", "circular", "information_bulletin"]
    first, second, bulletin = (venue.enact(kind=kind) for kind in kinds)

    def found(words):
        page = venue.browser("ceib.risk").get("/circulars/", {"q": words})
        return {row.pk for row in page.context["table"].rows}

    assert found("Circular 002") == {second.pk}
    assert found("001") == {first.pk, bulletin.pk}
    assert found("bulletin 1") == {bulletin.pk}


def pdf_of(venue, circular):
    return text_of(venue.browser("ceib.risk").get(f"/circulars/{circular.pk}/pdf/").content)


def test_the_pdf_numbers_a_list_as_the_page_does_and_names_what_is_repealed(venue):
    venue.enact([Change("1", "add", "By phone", "Text", "New")], effective_on=TODAY)
    circular = venue.enact([Change("1", "repeal", explanation="Why")], text="3. a\n3. b\n9. c")
    assert "3. a 4. b 5. c" in pdf_of(venue, circular)
    assert "1. By phone (" in pdf_of(venue, circular)


def test_a_table_whose_head_is_longer_than_a_page_is_published(venue):
    circular = venue.enact(text=f"|{'word ' * 3000}|b|\n|-|-|\n|1|last|")
    assert pdf_of(venue, circular).count("word") == 3000
