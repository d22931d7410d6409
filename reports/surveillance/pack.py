"""A case's evidence pack: a ZIP that can be checked and recomputed away from the venue."""

import hashlib
import zipfile
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import IO, Any

from django.utils.translation import gettext as _
from reportlab.platypus import KeepTogether

from curves.models import Publication
from matching.models import Trade
from matching.selectors.market import journal_lines
from matching.views.columns import PARTIES, STAFF_CODE
from reports.surveillance.detectors.catalogue import DETECTORS
from reports.surveillance.models import Alert, Case, Note
from reports.surveillance.selectors import trades_of
from setfx.audit.models import Seal
from setfx.audit.views import history_table
from setfx.core import clock, pdf
from setfx.core.display import show
from setfx.core.tables import Column, Table, resolve
from setfx.members.models import User


def notes_table(on: Alert | Case) -> Table:
    columns = resolve(Note, ["at", "author", "text"])
    return Table(columns, on.notes.select_related("author"), _("There are no notes."), _("Notes"))


def trades_table(alert: Alert) -> Table:
    columns = resolve(Trade, [STAFF_CODE, "executed_at", "product", *PARTIES, "price", "amount"])
    return Table(columns, trades_of(alert), title=_("Trades"))


def write(case: Case, actor: User, file: IO[bytes]) -> None:
    hashes: dict[str, str] = {}
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:

        def add(name: str, chunks: Iterable[bytes]) -> None:
            digest = hashlib.sha256()
            with archive.open(name, "w") as entry:
                for chunk in chunks:
                    entry.write(chunk)
                    digest.update(chunk)
            hashes[name] = digest.hexdigest()

        for day in sorted(set(case.alerts.values_list("day", flat=True))):
            add(f"journal-{day}.jsonl", (line.encode() for line in journal_lines(day)))
            for version in Publication.objects.filter(day=day, is_imported=False).order_by(
                "version"
            ):
                add(version.evidence_name, [version.evidence_file])
        add("case.pdf", [pdf.build(str(case), list(_report(case, actor, hashes)))])
        archive.writestr("SHA256SUMS", "".join(f"{h}  {name}\n" for name, h in hashes.items()))


def _report(case: Case, actor: User, hashes: dict[str, str]) -> Iterator[Any]:
    made = _("Exported by %(user)s at %(at)s. The latest seal of the record was %(seal)s.")
    yield pdf.text(
        made % {"user": actor, "at": show(clock.now()), "seal": show(Seal.objects.first())}
    )
    yield from _tables(notes_table(case), history_table(case))
    for alert in case.alerts.order_by("started_at"):
        yield KeepTogether(list(_episode(alert)))
        yield from _tables(trades_table(alert), notes_table(alert), history_table(alert))
    yield pdf.heading(_("Files"))
    yield pdf.text(
        _(
            "Check them with “sha256sum -c SHA256SUMS”. "
            "Recompute them with “setfx replay” and “setfx curve”."
        )
    )
    columns = [Column(_("File"), str), Column("SHA-256", hashes.get)]
    yield pdf.table(Table(columns, hashes))


def _episode(alert: Alert) -> Iterator[Any]:
    detector = DETECTORS[alert.detector]
    yield pdf.heading(" · ".join(map(show, filter(None, [alert, alert.about, alert.started_at]))))
    yield pdf.text(alert.sentence)
    yield pdf.text(_(detector.line or detector.bars))
    column = 1 if detector.line else 2
    yield pdf.line_chart((point[0], Decimal(point[column])) for point in alert.chart)


def _tables(*tables: Table) -> Iterator[Any]:
    for table in tables:
        if table.rows:
            yield from (pdf.text(table.title), pdf.table(table))
