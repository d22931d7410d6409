"""A regulation as Colombian ones are written, pasted or in Word."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from setfx.circulars.models import Circular
from setfx.circulars.outline import read_marked, read_outline
from setfx.circulars.regulation import Change
from setfx.core.refusals import BadInput
from setfx.files.word import read_document
from tests.moving_in import files
from tests.venue import TODAY

LONG = "Los afiliados deberán cumplir las operaciones que celebren en el sistema."


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("ARTÍCULO 1.2.1.- Objeto. Regula el sistema.", ("1.2.1", "Objeto", "Regula el sistema.")),
        ("ARTÍCULO 1.2.1.- OBJETO.- Regula: todo.", ("1.2.1", "OBJETO", "Regula: todo.")),
        ("Artículo 7o. Cupos: Son diarios.", ("7", "Cupos", "Son diarios.")),
        (
            "Artículo 7°.- De Andino S.A. y su junta.\nTexto",
            ("7", "De Andino S.A. y su junta", "Texto"),
        ),
        ("ARTÍCULO DÉCIMO SEGUNDO.- Vigencia. Rige hoy.", ("12", "Vigencia", "Rige hoy.")),
        ("ARTÍCULO 2.3 Horario\nDe 8 a 1.", ("2.3", "Horario", "De 8 a 1.")),
        (f"Artículo 3. {LONG}", ("3", "", LONG)),
        (
            "Artículo 6. Uno\nSegún el\nartículo 5 de la ley.",
            ("6", "Uno", "Según el\nartículo 5 de la ley."),
        ),
        (
            "Artículo 6. (Modificado por la Circular 2) Uno. Dos.",
            ("6", "Uno", "Dos.\n(Modificado por la Circular 2)"),
        ),
        ("**Artículo 2.** Two", ("2", "Two", "")),
        ("**Artículo 2. Lote mín. y máx.** Es fijo.", ("2", "Lote mín. y máx", "Es fijo.")),
        (
            "Artículo 4. Uno. Dos.\nPARÁGRAFO PRIMERO.- Tres.",
            ("4", "Uno", "Dos.\n\n**PARÁGRAFO PRIMERO.-** Tres."),
        ),
        (
            "Artículo 5. Uno\nSección transversal del libro.",
            ("5", "Uno", "Sección transversal del libro."),
        ),
    ],
)
def test_an_article_is_parted_into_its_number_title_and_text(line, expected):
    (article,) = read_outline(line, "Why").articles
    assert (article.number, article.title, article.text) == expected


def test_titles_and_chapters_stand_over_the_article_that_starts_them():
    text = (
        "REGLAMENTO\nTÍTULO I ........ 2\nArtículo 1. Uno\t2\n\n"
        "TÍTULO I\n\nDISPOSICIONES\nGENERALES\n"
        "Capítulo Primero - Del objeto\nArtículo 1. Uno\nTexto\n"
        "SECCIÓN II. Otra\nArtículo 2. Dos\nTexto"
    )
    articles, left_out = read_outline(text, "Why")
    assert [article.headings for article in articles] == [
        ("TÍTULO I. DISPOSICIONES GENERALES", "Capítulo Primero - Del objeto"),
        ("SECCIÓN II. Otra",),
    ]
    assert len(left_out) == 3


@pytest.mark.parametrize(
    "line", ["ARTÍCULO 1 BIS. Otro", "Artículo transitorio. Otro", "ANEXO 1", "Artículo 1. Citado"]
)
def test_a_doubtful_line_is_text_and_is_marked(line):
    marked = read_marked(f"Artículo 1. Uno\nTexto\n{line}", "Why")
    assert (marked.outline.articles[0].text, marked.doubtful) == (f"Texto\n{line}", {3: line})


@pytest.mark.parametrize("cited", ["Artículo 5. El afiliado paga.", "Capítulo II.\nY paga."])
def test_a_wrapped_citation_starts_nothing(cited):
    text = f"Artículo 1. Uno\nSegún el\n{cited}\nArtículo No. 2. Dos\nTexto"
    first, second = read_outline(text, "Why").articles
    assert (first.text, second.number, second.headings) == (f"Según el\n{cited}", "2", ())


def test_a_chapter_with_no_article_is_refused_with_its_line():
    with pytest.raises(BadInput) as refused:
        read_outline("Artículo 1. Uno\nTexto\nCAPÍTULO II\nNombre", "Why")
    assert [(fault.row, fault.code) for fault in refused.value.faults] == [(3, "no_article")]


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (files.REGULATION[:300], "unreadable_file"),
        (b"\xd0\xcf\x11\xe0", "unreadable_file"),
        (files.docx(files.paragraph(f"<w:ins>{files.run('New')}</w:ins>")), "tracked_changes"),
    ],
)
def test_a_document_that_cannot_be_read_as_it_is_seen_is_refused(data, code):
    with pytest.raises(BadInput) as refused:
        read_document(data)
    assert refused.value.code == code


def test_a_word_file_is_outlined_first_and_its_chapters_outlast_an_amendment(venue):
    venue.at("09:00")
    draft, operator = venue.draft(effective_on=TODAY), venue.browser("operator")
    url, form = (
        f"/circulars/{draft.pk}/articles/",
        {"explanation": "Original", "version": draft.version},
    )
    shown = operator.post(url, form | {"file": SimpleUploadedFile("r.docx", files.REGULATION)})
    assert ("REGLAMENTO DEL SISTEMA" in shown.text, Circular.objects.get().articles) == (True, {})
    operator.post(
        url,
        form
        | {
            "articles": shown.context["form"]["articles"].value(),
            "previewed": shown.context["previewed"],
        },
    )
    venue.publish(venue.approve(Circular.objects.get()))
    venue.enact(
        [Change("1.2.1", "amend", "Admisión", "La decide el gerente.", "Why")], effective_on=TODAY
    )
    articles = venue.api("ceib.risk").get("/api/v1/regulation/").json()["results"]
    assert [(a["number"], a["title"], a["headings"]) for a in articles] == [
        (
            "1.1.1",
            "Objeto de Andino S.A. y su alcance",
            ["TÍTULO I. GENERALIDADES", "CAPÍTULO I. Del sistema"],
        ),
        ("1.2.1", "Admisión", ["CAPÍTULO II. De los afiliados"]),
        ("2.1.1", "Prioridad", ["TÍTULO II. OPERACIÓN", "CAPÍTULO I. Del calce"]),
    ]
    page = venue.browser("ceib.risk").get("/regulation/").text
    assert all(
        text in page
        for text in ("Regula *todo*:", "b) Los forwards.", "<strong>Parágrafo 1º.</strong>")
    )
