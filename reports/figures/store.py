"""Keeps each closed day's figures, and works out those of a day that is still open."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

from django.utils.translation import gettext_noop as _

from reports.figures import market, statement
from reports.models import DayFigures
from setfx.core.documents import Document, validate
from setfx.core.words import Message
from setfx.members.models import Member
from setfx.schedule import leftovers
from setfx.schedule.leftovers import Part
from setfx.schedule.models import Day, Leftover

STEP = "build_reports"


class Kind(NamedTuple):
    row: type[Document]
    compute: Callable[..., Sequence[Document]]
    is_per_member: bool = False


KINDS = {
    "bulletin": Kind(market.BulletinRow, market.bulletin),
    "trm": Kind(market.TrmRow, market.trm),
    "business": Kind(statement.BusinessRow, statement.business_rows, True),
    "use": Kind(statement.UseRow, statement.use_rows, True),
    "settlement": Kind(statement.SettlementRow, statement.settlement_rows, True),
}


def build(day: Day) -> None:
    """Store the market's figures and each member's, where they are not stored yet."""
    business, built = market.business_of(day), DayFigures.objects.filter(day=day)
    done = set(built.values_list("member", flat=True))
    active = {member for trade in business for member in trade.members}
    for member in [None, *sorted(active, key=str)]:
        if (member and member.pk) not in done:
            with leftovers.attempt(_part(day, member)):
                _store(day, business, member)


def _part(day: Day, member: Member | None) -> Part:
    what = _("The statement of %(member)s") if member else _("The bulletin and the indicative TRM")
    remedy = _("Until it is stored, it is worked out on request. Put the cause right, then retry.")
    key = member.code if member else "market"
    return Part(day, STEP, key, Message(what, member=member), Message(remedy))


def _store(day: Day, business: Any, member: Member | None) -> None:
    DayFigures.objects.bulk_create(
        DayFigures(
            day=day, name=name, member=member, rows=[row.model_dump(mode="json") for row in rows]
        )
        for name, kind in KINDS.items()
        if kind.is_per_member == bool(member)
        for rows in [_compute(kind, day, business, member)]
    )


def open_days(since: date, until: date) -> list[Day]:
    """Find the business days of a range whose figures may still change, or are not all stored."""
    lacking = Leftover.objects.filter(step=STEP).exclude(state=Leftover.State.MENDED)
    closed = DayFigures.objects.filter(name="bulletin").exclude(day__in=lacking.values("day"))
    days = Day.objects.filter(date__range=(since, until), market_opens_at__isnull=False)
    return list(days.exclude(date__in=closed.values("day")).order_by("date"))


def rows_of(
    names: Sequence[str], since: date, until: date, member: Member | None = None
) -> Iterator[list[Any]]:
    """The rows of each kind named, in order of date."""
    live = {day: market.business_of(day, member) for day in open_days(since, until)}
    stored = DayFigures.objects.filter(member=member, day__date__range=(since, until))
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
