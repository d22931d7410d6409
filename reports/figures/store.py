"""Keeps each closed day's figures, and works out those of a day that is still open."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from django.dispatch import receiver
from django.utils.translation import gettext_noop as _

from matching.models import Trade
from matching.signals import trades_annulled
from reports.figures import market, statement
from reports.models import DayFigures
from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.documents import Document, validate
from setfx.core.words import Message
from setfx.members.models import Member, User
from setfx.schedule import leftovers
from setfx.schedule.leftovers import Part
from setfx.schedule.models import Day, Leftover

STEP = "build_reports"


class Kind(NamedTuple):
    row: type[Document]
    compute: Callable[..., Sequence[Document]]
    is_per_member: bool = False


class Restatement(NamedTuple):
    date: date
    version: int
    at: datetime


KINDS = {
    "bulletin": Kind(market.BulletinRow, market.bulletin),
    "trm": Kind(market.TrmRow, market.trm),
    "business": Kind(statement.BusinessRow, statement.business_rows, True),
    "use": Kind(statement.UseRow, statement.use_rows, True),
    "settlement": Kind(statement.SettlementRow, statement.settlement_rows, True),
}


STATEMENT = tuple(name for name, kind in KINDS.items() if kind.is_per_member)


def build(day: Day) -> None:
    """Store the market's figures and each member's, where they are not stored yet."""
    business, built = market.business_of(day), DayFigures.objects.filter(day=day)
    done = set(built.values_list("member", flat=True))
    for member in [None, *sorted(statement.members_stated(day, business), key=str)]:
        if (member and member.pk) not in done:
            with leftovers.attempt(_part(day, member)):
                _store(day, business, member)


def _part(day: Day, member: Member | None) -> Part:
    what = _("The statement of %(member)s") if member else _("The bulletin and the indicative TRM")
    remedy = _("Until it is stored, it is worked out on request. Put the cause right, then retry.")
    key = member.code if member else "market"
    return Part(day, STEP, key, Message(what, member=member), Message(remedy))


def _store(day: Day, business: Any, member: Member | None) -> None:
    names = [name for name, kind in KINDS.items() if kind.is_per_member == bool(member)]
    DayFigures.objects.bulk_create(_figures(names, day, business, member))


def _figures(
    names: Sequence[str], day: Day, business: Any, member: Member | None
) -> list[DayFigures]:
    return [
        DayFigures(
            day=day, name=name, member=member, rows=[r.model_dump(mode="json") for r in rows]
        )
        for name in names
        for rows in [_compute(KINDS[name], day, business, member)]
    ]


@receiver(trades_annulled)
def _restate(trades: Sequence[Trade], actor: User, **_signal: Any) -> None:
    """Store again each report of a closed day that these mends have changed."""
    parties: dict[date, set[Member]] = defaultdict(set)
    for trade in trades:
        parties[trade.original.day_id].update(trade.members)
    built = DayFigures.objects.filter(name__in=list(KINDS), day__in=list(parties))
    for day in Day.objects.filter(date__in=built.values("day")):
        business, members = market.business_of(day), sorted(parties[day.date], key=str)
        reports: list[tuple[Sequence[str], Member | None]] = [(["bulletin"], None), (["trm"], None)]
        reports += [(STATEMENT, member) for member in members]
        changed = [_store_if_changed(_figures(names, day, business, m)) for names, m in reports]
        if any(changed):
            audit.record("report.restated", actor=actor, subject=str(day), count=sum(changed))


def _store_if_changed(tables: list[DayFigures]) -> bool:
    """Store a report's next version, if any of its tables has changed.

    A report's tables are restated together, so that they share their version.
    """
    same = DayFigures.objects.filter(day=tables[0].day, member=tables[0].member)
    last = [same.filter(name=table.name).order_by("version").last() for table in tables]
    stored = [table for table in last if table]
    if not stored or list(map(_read, stored)) == list(map(_read, tables)):
        return False
    for table in tables:
        table.version, table.restated_at = stored[0].version + 1, clock.now()
    DayFigures.objects.bulk_create(tables)
    return True


def _read(table: DayFigures) -> list[Document]:
    """Read a stored row of figures.

    A row stored by an earlier version may lack a key, and still say the same.
    """
    return [validate(KINDS[table.name].row, row) for row in table.rows]


def restatements(name: str, since: date, until: date, member: Member | None) -> list[Restatement]:
    """Find each later version of one kind of figures, oldest first."""
    own = DayFigures.objects.filter(name=name, member=member, day__date__range=(since, until))
    later = own.filter(version__gt=1).order_by("day", "version")
    return list(map(Restatement._make, later.values_list("day", "version", "restated_at")))


def open_days(since: date, until: date) -> list[Day]:
    """Find the business days of a range whose figures may still change, or are not all stored."""
    lacking = Leftover.objects.filter(step=STEP).exclude(state=Leftover.State.MENDED)
    closed = DayFigures.objects.filter(name="bulletin").exclude(day__in=lacking.values("day"))
    days = Day.objects.filter(date__range=(since, until), market_opens_at__isnull=False)
    return list(days.exclude(date__in=closed.values("day")).order_by("date"))


def rows_of(
    names: Sequence[str],
    since: date,
    until: date,
    member: Member | None = None,
    version: int | None = None,
) -> Iterator[list[Any]]:
    """Give the rows of each kind named, by date: as last stated, or up to a version."""
    live = {day: market.business_of(day, member) for day in open_days(since, until)}
    stored = DayFigures.objects.filter(member=member, day__date__range=(since, until))
    stored = stored.filter(**{"version__lte": version} if version else {}).order_by("version")
    for name in names:
        # One that closes at this very moment must not be counted twice.
        closed = stored.filter(name=name).exclude(day__in=live).values_list("day", "rows")
        kind = KINDS[name]
        by_day: dict[date, Sequence[Document]] = {
            on: [validate(kind.row, row) for row in rows] for on, rows in closed
        }
        by_day |= {day.date: _compute(kind, day, live[day], member) for day in live}
        yield [row for on in sorted(by_day) for row in by_day[on]]


def _compute(kind: Kind, day: Day, business: Any, member: Member | None) -> Sequence[Document]:
    return (
        kind.compute(day, business, member) if kind.is_per_member else kind.compute(day, business)
    )
