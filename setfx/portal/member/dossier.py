"""A dossier: everything about one member in a period, as one evidence pack."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from typing import IO, Any

from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest
from django.utils.translation import gettext as _
from reportlab.platypus import PageBreak

from curves.models import Original, Submission
from reports.catalogue import REPORTS
from setfx.audit import packs
from setfx.audit.services import record_look
from setfx.core.display import show
from setfx.core.refusals import backwards_dates
from setfx.core.roles import user_of
from setfx.core.tables import Column, Table, resolve, worth_showing
from setfx.files import pdf
from setfx.files.sheets.writing import csv_lines
from setfx.members.models import Member
from setfx.portal.member.sections import SECTIONS, Asked, Tables
from setfx.web import downloads
from setfx.web.records import REGISTRY


def download(request: HttpRequest, member: Member, since: date, until: date) -> FileResponse:
    if until < since:
        raise backwards_dates()
    record_look(request, member)
    asked = Asked(request, member, since, until, is_whole=True)
    return packs.download(f"dossier-{member}-{since}-{until}.zip", partial(_write, asked))


def _write(asked: Asked, file: IO[bytes]) -> None:
    with packs.packing(file) as pack:
        index = [_add(pack, f"{name}.csv", table) for name, table in _tables(asked)]
        sent = Submission.objects.filter(member=asked.member, day__date__range=asked.dates)
        originals = Original.objects.filter(pk__in=sent.values("original"))
        for original in originals.order_by("sha256").distinct("sha256").iterator(20):
            pack.add(f"quote-files/{original.sha256}", [bytes(original.content)])
        title = _("Dossier of %(code)s") % {"code": asked.member.title}
        pack.add("dossier.pdf", [pdf.build(title, list(_cover(asked, index, pack)))])


def _tables(asked: Asked) -> Tables:
    for section in SECTIONS.values():
        yield from section.tables(asked)
    report = REPORTS["regulator"]
    (listing,) = report.content(*asked.dates, asked.member).tables.values()
    yield "regulator-listing", replace(listing, title=report.title)


def _add(pack: packs.Pack, name: str, table: Table) -> tuple[str, object, int]:
    """Write a table as a file, row by row, and give its line of the index."""
    count = 0

    def counting() -> Iterator[Any]:
        nonlocal count
        for row in table.rows.iterator(2000) if isinstance(table.rows, QuerySet) else table.rows:
            count += 1
            yield row

    lines = csv_lines(downloads.cells(replace(table, rows=counting())))
    pack.add(name, (line.encode() for line in lines))
    return name, table.title, count


def _cover(asked: Asked, index: list[tuple[str, object, int]], pack: packs.Pack) -> Iterator[Any]:
    period = _(
        "From %(since)s to %(until)s. People, clients, limits in force, open positions and "
        "acknowledgements are as they stand now. Each file of quotes is named by its SHA-256."
    )
    yield pdf.text(period % {"since": asked.since, "until": asked.until})
    yield packs.provenance(user_of(asked.request))
    page = REGISTRY[Member]
    terms = worth_showing(resolve(Member, page.columns), asked.member)
    yield pdf.text("\n".join(f"{label}: {show(getattr(v, 'text', v))}" for label, v in terms))
    yield pdf.heading(_("Contents"))
    columns = [
        Column(_("What"), lambda line: line[1]),
        Column(_("File"), lambda line: line[0]),
        Column(_("Rows"), lambda line: line[2], numeric=True),
    ]
    yield pdf.table(Table(columns, index))
    yield PageBreak()
    yield pdf.heading(_("Files"))
    yield pdf.text(_("Check them with “sha256sum -c SHA256SUMS”."))
    yield pack.contents()
