"""A report as xlsx, CSV or PDF."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import islice
from typing import Any

from django.conf import settings
from django.db.models import Q, QuerySet
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _

from matching.models import Trade
from reports.catalogue import REPORTS, Content, Report, evening_mends, events_in
from reports.figures.store import Restatement, open_days, restatements
from setfx.core.display import show
from setfx.core.refusals import BadInput, TooLarge, backwards_dates, nothing_here, wrong_role
from setfx.core.tables import Column, Table
from setfx.files import pdf
from setfx.members.models import Member, User
from setfx.web import downloads

MOST_PDF_ROWS = 10_000


@dataclass(frozen=True)
class Request:
    name: str
    since: date
    until: date
    member: Member | None
    version: int | None = None
    """1 for the report as it was first stated. By default, as it was last."""

    @classmethod
    def by(
        cls,
        viewer: User,
        name: str,
        since: date,
        until: date,
        member: Member | None,
        version: int | None = None,
    ) -> "Request":
        """Check what a viewer asks for, and make the request.

        A member gets its own statement, and nobody else's.
        """
        if name not in REPORTS or (viewer.member and member not in {None, viewer.member}):
            raise nothing_here()
        if not viewer.has_role(*REPORTS[name].roles):
            raise wrong_role()
        if until < since:
            raise backwards_dates()
        member = (member or viewer.member) if REPORTS[name].takes_a_member else None
        if REPORTS[name].is_per_member and member is None:
            raise BadInput("member_required", _("Choose a member."), field="member")
        return cls(name, since, until, member, version)

    @property
    def report(self) -> Report:
        return REPORTS[self.name]

    @cached_property
    def content(self) -> Content:
        return self.report.content(self.since, self.until, self.member, self.version)

    @cached_property
    def restatements(self) -> list[Restatement]:
        """Give every later version of these days, whether or not this one takes it in."""
        if self.report.stored_as:
            return restatements(self.report.stored_as, self.since, self.until, self.member)
        return sorted(set(evening_mends(self.since, self.until).values()))

    @property
    def is_restated(self) -> bool:
        return bool(self.restatements) and self.version != 1

    @property
    def history(self) -> str:
        """Say, if it is so, that this report is restated or that it has been since."""
        own = [r for r in self.restatements if r.version <= (self.version or r.version)]
        later = [r for r in self.restatements if r not in own]
        texts = {
            _("Restated after a trade was mended: %(days)s."): own,
            _("This version has since been restated: %(days)s."): later,
        }
        return " ".join(text % {"days": _in_words(found)} for text, found in texts.items() if found)

    def address(self, version: int | None) -> str:
        """Give the page of another version of the same report."""
        query = {
            "since": self.since,
            "until": self.until,
            "member": self.member,
            "version": version,
        }
        given = {key: str(value) for key, value in query.items() if value}
        return reverse("report", args=[self.name], query=given)

    @property
    def named_trades(self) -> QuerySet[Trade]:
        """Give the trades whose parties it shows, or lets its reader work out."""
        if self.name == "regulator":
            return Trade.objects.filter(pk__in=events_in(self.since, self.until).values("trade"))
        if self.member:
            own = Q(buyer=self.member) | Q(seller=self.member)
            return Trade.objects.filter(own, day__date__range=(self.since, self.until))
        return Trade.objects.none()

    @property
    def is_provisional(self) -> bool:
        return bool(open_days(self.since, self.until))

    @property
    def title(self) -> str:
        dates = str(self.since) if self.since == self.until else f"{self.since} / {self.until}"
        parts = [self.report.title, self.member, dates, self.is_provisional and _("provisional")]
        parts.append(self.is_restated and _("restated"))
        return " · ".join(str(part) for part in parts if part)


def _in_words(found: list[Restatement]) -> str:
    latest = {restatement.date: restatement for restatement in found}.values()
    text = _("%(date)s (version %(version)s, of %(at)s)")
    return "; ".join(text % (each._asdict() | {"at": show(each.at)}) for each in latest)


def download(request: Request, kind: str) -> HttpResponseBase:
    name = "-".join(
        str(p) for p in (request.name, request.member, request.since, request.until) if p
    )
    name += "-restated" * request.is_restated
    if kind == "pdf":
        return downloads.download(f"{name}.pdf", _pdf(request), "application/pdf")
    tables = [
        (str(t.title or request.report.title), downloads.cells(replace(t, rows=_streamed(t.rows))))
        for t in _with_history(request)
    ]
    return downloads.workbook(name, kind, tables)


def _with_history(request: Request) -> Iterator[Table]:
    """Give a report's tables for a spreadsheet.

    A spreadsheet has no place for a note, so a restated one gets a last column.
    """
    first = settings.SITE_URL + request.address(1)
    note = Column(_("Restated. First version"), lambda _row: first)
    for name, table in request.content.tables.items():
        columns = [*table.columns, note] if request.is_restated else table.columns
        yield replace(
            table, columns=columns, title=request.content.sheet_names.get(name, table.title)
        )


def _streamed(rows: Iterable[Any]) -> Iterable[Any]:
    return rows.iterator() if isinstance(rows, QuerySet) else rows


def _pdf(request: Request) -> bytes:
    parts = [pdf.text(request.report.note)]
    if request.is_restated:
        first = f"{_('The first version')}: {settings.SITE_URL}{request.address(1)}"
        parts += [pdf.text(request.history), pdf.text(first)]
    for table in request.content.tables.values():
        rows = list(islice(_streamed(table.rows), MOST_PDF_ROWS + 1))
        if len(rows) > MOST_PDF_ROWS:
            problem = _("A PDF holds up to %(most)s rows. Choose fewer days, or xlsx or CSV.")
            raise TooLarge("too_large", problem, most=MOST_PDF_ROWS)
        parts += [pdf.heading(table.title)] if table.title else []
        parts.append(pdf.wide_table(Table(table.columns, rows)) if rows else pdf.text(table.empty))
    return pdf.build(request.title, parts, wide=True)
