"""A case's evidence pack: a ZIP that can be checked and recomputed away from the venue."""

import re
from collections.abc import Iterator
from datetime import time
from decimal import Decimal
from typing import IO, Any

from django.utils.translation import gettext as _
from reportlab.platypus import KeepTogether

from curves.models import Publication
from matching.models import Trade
from matching.selectors.market import journal_lines
from matching.views.columns import PARTIES, STAFF_CODE, STATE
from reports.surveillance.detectors.catalogue import DETECTORS
from reports.surveillance.models import Alert, Case, Note
from reports.surveillance.selectors import chart_of, trades_of
from setfx.audit.packs import Pack, packing, provenance
from setfx.audit.views import history_table
from setfx.core.display import show
from setfx.core.tables import Table, resolve
from setfx.files import pdf
from setfx.members.models import User


def notes_table(on: Alert | Case) -> Table:
    columns = resolve(Note, ["at", "author", "text"])
    return Table(columns, on.notes.select_related("author"), _("There are no notes."), _("Notes"))


def trades_table(alert: Alert) -> Table:
    columns = resolve(
        Trade, [STAFF_CODE, "executed_at", "product", *PARTIES, "price", "amount", STATE]
    )
    return Table(columns, trades_of(alert), title=_("Trades"))


def write(case: Case, actor: User, file: IO[bytes]) -> None:
    with packing(file) as pack:
        for day in sorted(set(case.alerts.values_list("day", flat=True))):
            pack.add(f"journal-{day}.jsonl", (line.encode() for line in journal_lines(day)))
            versions = Publication.objects.filter(day=day, is_imported=False).order_by("version")
            for version in versions:
                pack.add(version.evidence_name, [version.evidence_file])
        pack.add("case.pdf", [pdf.build(str(case), list(_report(case, actor, pack)))])


def _report(case: Case, actor: User, pack: Pack) -> Iterator[Any]:
    yield provenance(actor)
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
    yield pack.contents()


def _episode(alert: Alert) -> Iterator[Any]:
    detector = DETECTORS[alert.detector]
    yield pdf.heading(" · ".join(map(show, filter(None, [alert, alert.about, alert.started_at]))))
    yield pdf.text(alert.sentence)
    yield pdf.text(_(detector.line or detector.bars))
    column = 1 if detector.line else 2
    points = [(point[0], Decimal(point[column])) for point in chart_of(alert)]
    yield pdf.line_chart(points, _seconds_of([label for label, _value in points]))


def _seconds_of(labels: list[str]) -> list[int]:
    """Place a chart's points in the day, if its labels are times."""
    if not all(re.fullmatch(r"\d\d:\d\d(:\d\d)?", label) for label in labels):
        return []
    return [t.hour * 3600 + t.minute * 60 + t.second for t in map(time.fromisoformat, labels)]


def _tables(*tables: Table) -> Iterator[Any]:
    for table in tables:
        if table.rows:
            yield from (pdf.text(table.title), pdf.table(table))
