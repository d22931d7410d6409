"""A circular as a PDF."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.utils.formats import date_format
from django.utils.text import capfirst, slugify
from django.utils.translation import gettext as _
from reportlab import platypus
from reportlab.lib.enums import TA_CENTER
from reportlab.lib.styles import ParagraphStyle

from setfx.circulars import selectors
from setfx.circulars.columns import RESETTINGS
from setfx.circulars.law import Law
from setfx.circulars.models import Action, Circular
from setfx.circulars.registry import PARAMETERS
from setfx.core import clock
from setfx.core.display import is_english, show
from setfx.core.letterhead import Letterhead, letterhead
from setfx.core.tables import Column, Table
from setfx.files import pdf
from setfx.files.pdf_prose import prose

_NUMBER = ParagraphStyle("number", pdf.TITLE, alignment=TA_CENTER, spaceBefore=12, spaceAfter=14)
_DIVISION = ParagraphStyle("division", pdf.HEADING, alignment=TA_CENTER)


def name_of(circular: Circular) -> str:
    return f"{slugify(str(circular))}.pdf"


def as_pdf(circular: Circular) -> bytes:
    own, law = letterhead(circular.entered_at), Law()
    parts = [*_opening(circular, own), *prose(circular.text), *_articles(circular, law)]
    if resettings := selectors.resettings(circular, law):
        columns = [Column(_("Parameter"), _in_words), *RESETTINGS[2:]]
        parts += [pdf.heading(_("Parameters")), pdf.table(Table(columns, resettings))]
    if circular.files:
        parts.append(pdf.heading(_("Attachments")))
        parts += [pdf.text(f"{name} (SHA-256 {digest})") for name, digest in circular.files.items()]
    parts.append(_signature(circular, own))
    return pdf.build(str(circular), parts, issued_at=circular.entered_at, title_style=_NUMBER)


def _opening(circular: Circular, own: Letterhead) -> list[Any]:
    dated = ", ".join(filter(None, [own.city, _spelt(circular.published_on or clock.today())]))
    to = _("Messrs\nLegal representatives and traders\nMembers of %(venue)s")
    parts = [pdf.text(dated), pdf.text(to % {"venue": own.legal_name or _("the venue")})]
    parts.append(pdf.heading(_("Subject: %(subject)s") % {"subject": circular.subject}))
    lines = [
        f"{capfirst(Circular._meta.get_field(name).verbose_name)}: {show(value)}"  # type: ignore[union-attr]
        for name in ("effective_on", "board_minute", "replaces", "accompanies")
        if (value := getattr(circular, name))
    ]
    if not circular.is_published:
        lines.append(_("This is a draft. It binds nobody."))
    if circular.is_imported:
        lines.append(_("Imported: it was first published outside this system."))
    return [*parts, pdf.text("\n".join(lines)), pdf.rule()]


def _articles(circular: Circular, law: Law) -> Iterator[Any]:
    titles = {
        pair.number: pair.old.title for pair in selectors.rewordings(circular, law) if pair.old
    }
    for change in circular.changes:
        name = _("Article %(number)s") % {"number": change.number}
        title = titles.get(change.number, "") if change.action == Action.REPEAL else change.title
        yield from (pdf.text(heading, _DIVISION) for heading in change.headings)
        yield pdf.heading(f"{name}. {title} ({Action(change.action).label})")
        yield from prose(change.text)
        yield pdf.text(f"{_('Explanation')}: {change.explanation}")


def _in_words(row: Any) -> str:
    return f"{PARAMETERS[row.name].title}. {PARAMETERS[row.name].meaning}"


def _spelt(on: date) -> str:
    spelt = date_format(on, "DATE_FORMAT")
    return spelt if is_english() else spelt.lower()  # Django capitalises the month


def _signature(circular: Circular, own: Letterhead) -> Any:
    signer = [
        pdf.text(_("Yours faithfully,")),
        platypus.Spacer(0, 24),
        pdf.heading(circular.signer),
    ]
    return platypus.KeepTogether([platypus.Spacer(0, 10), *signer, pdf.text(own.legal_name)])
