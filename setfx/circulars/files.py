"""A circular as a PDF."""

from typing import Any

from django.utils.text import capfirst, slugify
from django.utils.translation import gettext as _

from setfx.circulars import selectors
from setfx.circulars.columns import RESETTINGS
from setfx.circulars.law import Law
from setfx.circulars.models import Action, Circular
from setfx.core import pdf
from setfx.core.display import show
from setfx.core.pdf_prose import prose
from setfx.core.tables import Table


def name_of(circular: Circular) -> str:
    return f"{slugify(str(circular))}.pdf"


def as_pdf(circular: Circular) -> bytes:
    parts = [pdf.heading(circular.subject), *_particulars(circular), *prose(circular.text)]
    law = Law()
    titles = {
        pair.number: pair.old.title for pair in selectors.rewordings(circular, law) if pair.old
    }
    for change in circular.changes:
        name = _("Article %(number)s") % {"number": change.number}
        title = titles.get(change.number, "") if change.action == Action.REPEAL else change.title
        parts.append(pdf.heading(f"{name}. {title} ({Action(change.action).label})"))
        parts += [*prose(change.text), pdf.text(f"{_('Explanation')}: {change.explanation}")]
    if resettings := selectors.resettings(circular, law):
        parts += [pdf.heading(_("Parameters")), pdf.table(Table(RESETTINGS, resettings))]
    if circular.files:
        parts.append(pdf.heading(_("Attachments")))
        parts += [pdf.text(f"{name} (SHA-256 {digest})") for name, digest in circular.files.items()]
    parts += [pdf.heading(_("Signed by")), pdf.text(circular.signer)]
    return pdf.build(str(circular), parts)


def _particulars(circular: Circular) -> list[Any]:
    lines = [
        f"{capfirst(Circular._meta.get_field(name).verbose_name)}: {show(value)}"  # type: ignore[union-attr]
        for name in ("published_on", "effective_on", "board_minute", "replaces", "accompanies")
        if (value := getattr(circular, name))
    ]
    if not circular.is_published:
        lines.append(_("This is a draft. It binds nobody."))
    if circular.is_imported:
        lines.append(_("Imported: it was first published outside this system."))
    return [pdf.text("  ·  ".join(lines)), pdf.rule()]
