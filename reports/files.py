"""A report as xlsx, CSV or PDF."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import islice
from typing import Any

from django.db.models import Q, QuerySet
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _

from matching.models import Trade
from reports.catalogue import REPORTS, Content, Report, events_in
from reports.figures.store import open_days
from setfx.core import downloads, errors, pdf
from setfx.core.refusals import BadInput, TooLarge
from setfx.core.tables import Table
from setfx.members.models import Member, User

MOST_PDF_ROWS = 10_000


@dataclass(frozen=True)
class Request:
    name: str
    since: date
    until: date
    member: Member | None

    @classmethod
    def by(
        cls, viewer: User, name: str, since: date, until: date, member: Member | None
    ) -> "Request":
        """A member gets its own statement, and nobody else's."""
        if name not in REPORTS or (viewer.member and member not in {None, viewer.member}):
            raise errors.nothing_here()
        if not viewer.has_role(*REPORTS[name].roles):
            raise errors.wrong_role()
        if until < since:
            raise BadInput("bad_range", _("The last date is before the first."), field="until")
        member = (member or viewer.member) if REPORTS[name].is_per_member else None
        if REPORTS[name].is_per_member and member is None:
            raise BadInput("member_required", _("Choose a member."), field="member")
        return cls(name, since, until, member)

    @property
    def report(self) -> Report:
        return REPORTS[self.name]

    @cached_property
    def content(self) -> Content:
        return self.report.content(self.since, self.until, self.member)

    @property
    def named_trades(self) -> QuerySet[Trade]:
        """The trades whose parties it shows, or lets its reader work out."""
        if self.member:
            own = Q(buyer=self.member) | Q(seller=self.member)
            return Trade.objects.filter(own, day__date__range=(self.since, self.until))
        if self.name == "regulator":
            return Trade.objects.filter(pk__in=events_in(self.since, self.until).values("trade"))
        return Trade.objects.none()

    @property
    def is_provisional(self) -> bool:
        return bool(open_days(self.since, self.until))

    @property
    def title(self) -> str:
        dates = str(self.since) if self.since == self.until else f"{self.since} / {self.until}"
        parts = [self.report.title, self.member, dates, self.is_provisional and _("provisional")]
        return " · ".join(str(part) for part in parts if part)


def download(request: Request, kind: str) -> HttpResponseBase:
    name = "-".join(
        str(p) for p in (request.name, request.member, request.since, request.until) if p
    )
    if kind == "pdf":
        return downloads.download(f"{name}.pdf", _pdf(request), "application/pdf")
    tables = [
        (str(t.title or request.report.title), downloads.cells(replace(t, rows=_streamed(t.rows))))
        for t in request.content.tables.values()
    ]
    return downloads.workbook(name, kind, tables)


def _streamed(rows: Iterable[Any]) -> Iterable[Any]:
    return rows.iterator() if isinstance(rows, QuerySet) else rows


def _pdf(request: Request) -> bytes:
    parts = [pdf.text(request.report.note)]
    for table in request.content.tables.values():
        rows = list(islice(_streamed(table.rows), MOST_PDF_ROWS + 1))
        if len(rows) > MOST_PDF_ROWS:
            problem = _("A PDF holds up to %(most)s rows. Choose fewer days, or xlsx or CSV.")
            raise TooLarge("too_large", problem, most=MOST_PDF_ROWS)
        parts += [pdf.heading(table.title)] if table.title else []
        parts.append(pdf.wide_table(Table(table.columns, rows)) if rows else pdf.text(table.empty))
    return pdf.build(request.title, parts, wide=True)
