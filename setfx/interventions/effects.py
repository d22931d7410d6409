"""What an intervention would move. The real figures' own functions work it out, in memory."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from copy import copy
from datetime import datetime, time
from operator import attrgetter
from typing import NamedTuple

from django.utils.translation import gettext_noop as _

from curves.models import Participation, Publication
from curves.selectors.mends import as_edited, edits_for_mends, final_curve
from curves.selectors.outliers import forwards_for_the_curve
from curves.selectors.participation import attendance
from limits.models import BILATERAL, Pool
from limits.selectors import credit_at, is_outstanding
from matching.lifecycle.replacement import Mend
from matching.models import Trade
from matching.selectors.market import mended_reference_price, reference_price
from reports.figures import market
from reports.settlement.rates import fixing_date, ndf_pays, ndfs_fixed_by
from reports.settlement.review import Reviewed
from setfx.core import clock
from setfx.core.periods import moment, time_of
from setfx.core.words import Message
from setfx.members.models import Member, Module
from setfx.schedule.days import current_day
from setfx.schedule.extensions import moved_steps
from setfx.schedule.models import Day
from setfx.schedule.registry import STEPS
from setfx.schedule.selectors import books_are_closed

_BULLETIN = {
    "open": _("Open"),
    "high": _("High"),
    "low": _("Low"),
    "close": _("Close"),
    "average": _("Average"),
    "count": _("Trades"),
    "volume": _("Volume (USD)"),
}


_MOST_LISTED = 200


class Effect(NamedTuple):
    area: object
    what: object
    before: object
    after: object


def of_mends(mends: Sequence[Mend]) -> Iterator[Effect]:
    now = clock.now()
    before = reference_price(now)
    after = mended_reference_price(now, [mend.trade.pk for mend in mends])
    if before != after:
        yield Effect(Message(_("The market")), Message(_("Reference price")), before, after)
    # A limit on what is outstanding is today's, whatever the day of the trade.
    today = current_day(now)
    pools = {pool for pool in BILATERAL if is_outstanding(pool, today.date)}
    outstanding = [mend for mend in mends if mend.trade.rules.pool in pools]
    by_day = defaultdict(list)
    for mend in (mend for mend in mends if mend.trade.original.origin != Trade.Origin.IMPORTED):
        by_day[mend.trade.original.day].append(mend)
    for day, own in by_day.items():
        yield from _figures(day, own)
        yield from _curve(day, own)
        yield from _limits(day, [m for m in own if m.trade.rules.pool not in pools], now)
    yield from _limits(today, outstanding, now)


def _figures(day: Day, mends: Sequence[Mend]) -> Iterator[Effect]:
    business = market.business_of(day)
    gone: Counter[int] = Counter()
    for mend in mends:
        gone[mend.trade.original.pk] += mend.trade.amount
    mended = [copy(trade) if trade.pk in gone else trade for trade in business]
    for trade in mended:
        trade.amount -= gone[trade.pk]
    mended = [trade for trade in mended if trade.amount > 0]
    mended += [mend.successor for mend in mends if mend.successor]
    mended.sort(key=attrgetter("executed_at"))
    text = _("Reports of %(date)s, restated") if books_are_closed(day) else _("Figures of %(date)s")
    area, before, after = Message(text, date=day.date), _stated(day, business), _stated(day, mended)
    for key, (label, _value) in (before | after).items():
        old, new = (figures[key][1] if key in figures else None for figures in (before, after))
        if old != new:
            yield Effect(area, label, old, new)


def _stated(day: Day, business: list[Trade]) -> dict[object, tuple[Message, object]]:
    """Give each figure of the day's bulletin and its indicative TRM, with its label."""
    figures: dict[object, tuple[Message, object]] = {}
    for rate in market.trm(day, business):
        figures["trm"] = Message(_("Indicative TRM")), rate.rate
    for row in market.bulletin(day, business):
        segment = [
            Trade.Product(row.market).label,
            *([Message(_("Clients"))] if row.with_clients else []),
            *([Message(_("Late"))] if row.late else []),
        ]
        for name, label in _BULLETIN.items():
            what = Message("%(segment)s: %(figure)s", segment=segment, figure=Message(label))
            figures[row.market, row.with_clients, row.late, name] = what, getattr(row, name)
    return figures


def _curve(day: Day, mends: Sequence[Mend]) -> Iterator[Effect]:
    if (published := final_curve(day.date)) is None:
        area = Message(_("Final curve of %(date)s, not yet published"), date=day.date)
        counted = {f.trade.pk for f in forwards_for_the_curve(day, clock.now()) if f.is_counted}
        for trade, successor in (mend for mend in mends if mend.trade.original.pk in counted):
            what = Message(
                _("Points of %(code)s, at %(tenor)s"), code=trade.code, tenor=trade.tenor
            )
            yield Effect(area, what, trade.points, successor and successor.points)
    else:
        area = Message(_("Curve of %(date)s, if you then correct it"), date=day.date)
        # What earlier mends would change is not this one's doing.
        before, after = (as_edited(published, edits_for_mends(published, m)) for m in ((), mends))
        for figure in (figure for figure in before if before[figure] != after[figure]):
            name = Message(_("Spot leg")) if figure == "spot" else figure
            yield Effect(area, name, before[figure], after[figure])


def _limits(day: Day, mends: Sequence[Mend], now: datetime) -> Iterator[Effect]:
    moved: dict[tuple[Pool, str | None, str], int] = defaultdict(int)
    for mend in (mend for mend in mends if not mend.trade.client_name):
        for trade, sign in ((mend.trade, -1), (mend.successor, 1)):
            if trade and not (trade.rules.has_points and trade.value_date <= day.date):
                first, second = sorted(trade.parties)
                keys = [(None, first), (None, second)] if trade.cleared else [(first, second)]
                for key in keys:
                    moved[trade.pool_used, *key] += sign * trade.amount
    end = min(now, moment(day.date, time.max))
    pools = {pool: credit_at(pool, end, later_returns=True) for pool in BILATERAL if moved}
    area = Message(_("Limit used on %(date)s (USD)"), date=day.date)
    for (pool, grantor, other), amount in sorted(moved.items(), key=str):
        used = pools[Pool.SPOT if pool == Pool.CLEARING else pool].used(grantor, other)
        whose = f"{grantor} ↔ {other}" if grantor else other
        if amount:
            what = Message("%(pool)s: %(whose)s", pool=pool.label, whose=whose)
            yield Effect(area, what, used, used + amount)


def of_extension(later: Day) -> Iterator[Effect]:
    day = Day.objects.get(pk=later.pk)
    for run, due in moved_steps(later):
        step = STEPS[run.name].label
        yield Effect(Message(_("Today's steps")), step, time_of(run.due_at), time_of(due))
    old, new = day.market_closes_at, later.market_closes_at
    if old and new and old != new:
        what = Message(_("The lock ends, and the changes that wait take effect"))
        yield Effect(Message(_("Limits")), what, time_of(old), time_of(new))


def of_voiding(day: Day) -> Iterator[Effect]:
    area = Message(_("Windows taken part in, of those that count that month"))
    if not Publication.objects.filter(day=day).exists():
        what = Message(_("Today's window counts for those who miss it"))
        yield Effect(area, what, True, False)
        return
    month = attendance(day.date)
    present = Participation.objects.filter(day=day).values("member")
    quoters = Member.objects.filter(is_active=True, modules__contains=[Module.FORWARD])
    for member in quoters.exclude(pk__in=present):
        rate = month.rate_of(member.code)
        before, after = (f"{rate.taken_part} / {rate.windows - less}" for less in (0, 1))
        yield Effect(area, member.code, before, after)


def of_rates(reviewed: Sequence[Reviewed]) -> Iterator[Effect]:
    doubted = {each.date: each for each in reviewed if each.doubt or each.question}
    for each in list(doubted.values())[:_MOST_LISTED]:
        what = Message("%(date)s: %(why)s", date=each.date, why=each.doubt or each.question)
        yield Effect(Message(_("Official TRM")), what, each.stored, each.rate)
    if others := len(reviewed) - min(len(doubted), _MOST_LISTED):
        yield Effect(Message(_("Official TRM")), Message(_("Further days loaded")), None, others)
    for ndf in ndfs_fixed_by(doubted).order_by("id")[:_MOST_LISTED]:
        each = doubted[fixing_date(ndf.value_date)]
        before, after = (rate and ndf_pays(ndf, rate) for rate in (each.stored, each.rate))
        yield Effect(Message(_("Owed to the buyer (COP)")), ndf.code, before, after)
