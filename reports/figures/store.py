"""Keeps each closed day's figures, and works out those of a day that is still open."""

import threading
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time
from time import monotonic
from typing import Any, NamedTuple

from django.db.models import Count, Max, Q, QuerySet
from django.dispatch import receiver
from django.utils.translation import gettext_noop as _

from limits.parameters import FORWARD_BASIS
from matching.models import Trade, TradeEvent
from matching.signals import trades_annulled
from reports.closing import last_annulment
from reports.figures import market, statement
from reports.models import DayFigures
from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.documents import Document, validate
from setfx.core.market_lock import lock_last, relies_on
from setfx.core.periods import moment
from setfx.core.words import Message
from setfx.fx.business_days import ONE_DAY
from setfx.members.models import Member, User
from setfx.schedule import leftovers
from setfx.schedule.follow_ups import FollowUp
from setfx.schedule.leftovers import Part
from setfx.schedule.models import Day, Leftover

STEP = "build_reports"
_MARKET = "market"
_Rows = dict[str, Sequence[Document]]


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


@lock_last
def build(day: Day) -> None:
    """Store the market's figures and each member's, where they are missing or were set aside."""
    locks.hold(locks.Lock.REPORTS)
    relies_on(_events_that_bear_on, day)
    business = market.business_of(day)
    done = set(DayFigures.objects.filter(day=day).values_list("member", flat=True))
    lacking = set(_set_aside().filter(day=day).values_list("key", flat=True))
    for member in [None, *sorted(statement.members_stated(day, business), key=str)]:
        if (member and member.pk) not in done or _key(member) in lacking:
            _state(day, business, member)


def _events_that_bear_on(day: Day) -> object:
    """Give a mark that changes with each of a day's trade events, and with each later mend."""
    start = moment(day.date, time.min)
    end = max(start + ONE_DAY, last_annulment(day))
    events = TradeEvent.objects.filter(Q(at__gte=start, at__lt=end) | Q(at__gte=end) & ~Q(cause=""))
    return events.aggregate(Count("at"), Max("at"))


def _set_aside() -> QuerySet[Leftover]:
    return Leftover.objects.filter(step=STEP).exclude(state=Leftover.State.MENDED)


def _key(member: Member | None) -> str:
    return member.code if member else _MARKET


def _part(day: Day, member: Member | None) -> Part:
    what = _("The statement of %(member)s") if member else _("The bulletin and the indicative TRM")
    remedy = _("Until it is stored, it is worked out on request. Put the cause right, then retry.")
    return Part(day, STEP, _key(member), Message(what, member=member), Message(remedy))


def _state(day: Day, business: Any, member: Member | None) -> int:
    """Store a member's statement, or the market's reports. Say how many that restated."""
    reports = [STATEMENT] if member else [("bulletin",), ("trm",)]
    with leftovers.attempt(_part(day, member)):
        return sum(_store_if_changed(_figures(names, day, business, member)) for names in reports)
    return 0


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


def _restate(day: Day, keys: set[str], actor: User) -> None:
    """Store again each of these reports of a closed day, if mends have changed it."""
    if not DayFigures.objects.filter(name__in=list(KINDS), day=day).exists():
        return
    everyones = market.business_of(day) if _MARKET in keys else None
    count = 0 if everyones is None else _state(day, everyones, None)
    for member in Member.objects.filter(code__in=keys).order_by("code"):
        count += _state(day, everyones or market.business_of(day, member), member)
    if count:
        audit.record("report.restated", actor=actor, subject=str(day), count=count)


_RESTATING = FollowUp("restate_reports", _restate, locks.Lock.REPORTS)


@receiver(trades_annulled)
def _have_restated(trades: Sequence[Trade], actor: User, **_signal: Any) -> None:
    owed = {(t.original.day_id, key) for t in trades for key in (_MARKET, *t.parties)}
    # While limits count what is outstanding, a forward is in the statement of each day of its life.
    counting = Day.objects.filter(parameters__contains={FORWARD_BASIS.name: "outstanding"})
    off_screen = [trade for trade in trades if not (trade.book or trade.client_name)]
    for since, code in {(t.original.day_id, code) for t in off_screen for code in t.parties}:
        later = counting.filter(date__gt=since, market_opens_at__isnull=False)
        owed |= {(on, code) for on in later.values_list("date", flat=True)}
    _RESTATING.owe(owed, actor)


def _store_if_changed(tables: list[DayFigures]) -> bool:
    """Store a report's first version, or its next if any table has changed. Say if it was a next.

    A report's tables are restated together, so that they share their version.
    """
    same = DayFigures.objects.filter(day=tables[0].day, member=tables[0].member)
    last = [same.filter(name=table.name).order_by("version").last() for table in tables]
    stored = [table for table in last if table]
    if stored and list(map(_read, stored)) == list(map(_read, tables)):
        return False
    for table in tables if stored else ():
        table.version, table.restated_at = stored[0].version + 1, clock.now()
    DayFigures.objects.bulk_create(tables)
    return bool(stored)


def _read(table: DayFigures) -> list[Document]:
    """Read a stored row of figures.

    A row stored by an earlier version may lack a key, and still say the same.
    """
    return [validate(KINDS[table.name].row, row) for row in table.rows]


def restatements(name: str, since: date, until: date, member: Member | None) -> list[Restatement]:
    """Find each later version of one kind of figures, oldest first."""
    _RESTATING.settle(since, until)
    own = DayFigures.objects.filter(name=name, member=member, day__date__range=(since, until))
    later = own.filter(version__gt=1).order_by("day", "version")
    return list(map(Restatement._make, later.values_list("day", "version", "restated_at")))


def open_days(since: date, until: date) -> list[Day]:
    """Find the business days of a range whose figures may still change, or are not all stored."""
    closed = DayFigures.objects.filter(name="bulletin").exclude(day__in=_set_aside().values("day"))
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
    _RESTATING.settle(since, until)  # so that no reader gets a report that a mend has outdated
    live = {
        day: _worked_out(names, day, member) if member else _PROVISIONAL.of(day)
        for day in open_days(since, until)
    }
    stored = DayFigures.objects.filter(member=member, day__date__range=(since, until))
    stored = stored.filter(**{"version__lte": version} if version else {}).order_by("version")
    for name in names:
        # One that closes at this very moment must not be counted twice.
        closed = stored.filter(name=name).exclude(day__in=live).values_list("day", "rows")
        kind = KINDS[name]
        by_day: dict[date, Sequence[Document]] = {
            on: [validate(kind.row, row) for row in rows] for on, rows in closed
        }
        by_day |= {day.date: live[day][name] for day in live}
        yield [row for on in sorted(by_day) for row in by_day[on]]


def _worked_out(names: Sequence[str], day: Day, member: Member | None) -> _Rows:
    business = market.business_of(day, member)
    return {name: _compute(KINDS[name], day, business, member) for name in names}


class _Provisional:
    """The market's figures for the last open day asked for, which every reader shares."""

    def __init__(self) -> None:
        self._one_at_a_time = threading.Lock()
        self._day: Day | None = None
        self._checked_at, self._mark, self._rows = 0.0, object(), _Rows()

    def of(self, day: Day) -> _Rows:
        """Give figures that hold all that had happened when this request was received."""
        received = monotonic() - clock.waited()
        with self._one_at_a_time:
            if day != self._day or self._checked_at < received:
                now, mark = monotonic(), (day, _events_that_bear_on(day))
                if mark != self._mark:
                    self._rows = _worked_out(["bulletin", "trm"], day, None)
                self._day, self._checked_at, self._mark = day, now, mark
            return self._rows


_PROVISIONAL = _Provisional()


def _compute(kind: Kind, day: Day, business: Any, member: Member | None) -> Sequence[Document]:
    return (
        kind.compute(day, business, member) if kind.is_per_member else kind.compute(day, business)
    )
