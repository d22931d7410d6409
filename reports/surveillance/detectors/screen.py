"""Detectors of what is done on screen."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from itertools import accumulate
from math import ceil
from operator import attrgetter
from statistics import median_high
from typing import TypeVar

from matching.engine.rules import BOOKS
from reports.surveillance.detectors.record import Deal, Finding, Point, Record, Spell, percent
from reports.surveillance.detectors.thresholds import Thresholds
from setfx.core.money import from_cents
from setfx.core.periods import to_the_second

T = TypeVar("T")
_AT, _START = attrgetter("at"), attrgetter("start")
_FLOOD = 500
"""Past this many recent orders, one trade a second is examined, or the work would be squared."""


def spoofing(record: Record, limits: Thresholds) -> Iterator[Finding]:
    """Find large orders that come just before a trade on the other side, and go just after it.

    A market maker does as much, but shows a like amount on the side on which it trades.
    """
    reach = timedelta(seconds=limits.spoof_seconds)
    spells, deals = defaultdict(list), defaultdict(list)
    for spell in record.spells:
        spells[spell.member, spell.book].append(spell)
    for deal in record.prints:
        deals[deal.buyer, deal.book, True].append(deal)
        deals[deal.seller, deal.book, False].append(deal)
    for (member, book, bought), own in deals.items():
        shown, looked_until = spells[member, book], None
        for deal in own:
            if looked_until and deal.at <= looked_until:
                continue
            recent = _between(shown, deal.at - reach, deal.at, _START)
            if len(recent) > _FLOOD:
                looked_until = deal.at + timedelta(seconds=1)
            bait = [s for s in recent if s.buy != bought and _is_pulled(s, deal.at, reach)]
            if (size := sum(s.shown for s in bait)) < limits.spoof_amount:
                continue
            told = bait[0].start, max(s.end or deal.at for s in bait)
            gains = _between(own, *told, _AT)
            traded = sum(gain.amount for gain in gains)
            beside = (s for s in recent if s.buy == bought and (s.end or told[1]) >= told[0])
            honest = traded + sum(max(0, s.shown - s.traded) for s in beside)
            if size >= limits.spoof_ratio * honest:
                looked_until, seconds = told[1], ceil((told[1] - told[0]).total_seconds()) or 1
                figures = {"orders": len(bait), "levels": len({s.price for s in bait})}
                figures |= {"shown": size, "traded": traded, "seconds": seconds}
                yield Finding((member,), book, *told, dict(figures), _spoof_chart(bait, gains))


def _between(
    items: list[T], start: datetime, end: datetime, time_of: Callable[[T], datetime]
) -> list[T]:
    return items[bisect_left(items, start, key=time_of) : bisect_right(items, end, key=time_of)]


def _is_pulled(spell: Spell, after: datetime, reach: timedelta) -> bool:
    is_gone = spell.withdrawn and spell.end is not None and after <= spell.end <= after + reach
    return is_gone and spell.traded * 4 <= spell.shown


def _spoof_chart(bait: list[Spell], gains: list[Deal]) -> list[Point]:
    steps = [(spell.start, spell.price, spell.shown) for spell in bait]
    steps += [(deal.at, deal.price, 0) for deal in gains]
    steps += [(spell.end, spell.price, -spell.shown) for spell in bait if spell.end]
    steps.sort()
    shown = accumulate(change for _at, _price, change in steps)
    return [(to_the_second(at), from_cents(price), next(shown)) for at, price, _change in steps]


def stuffing(record: Record, limits: Thresholds) -> Iterator[Finding]:
    """Find bursts that hardly trade, and that both send and withdraw their own orders."""
    reach, least = timedelta(seconds=limits.stuffing_seconds), limits.stuffing_messages
    for member, times in record.messages.items():
        bursts: list[list[int]] = []
        for last in range(least - 1, len(times)):
            if times[last] - times[first := last - least + 1] <= reach:
                if bursts and times[first] - times[bursts[-1][1]] <= reach:
                    bursts[-1][1] = last
                else:
                    bursts.append([first, last])
        for first, last in bursts:
            start, end, count = times[first], times[last], last - first + 1
            during = _between(record.prints, start, end, _AT)
            trades = sum(member in {deal.buyer, deal.seller} for deal in during)
            placed = [s for s in _between(record.spells, start, end, _START) if s.member == member]
            gone = sum(spell.withdrawn and (spell.end or end) <= end for spell in placed)
            if trades * 10 <= count and gone * 4 >= count:
                seconds = Counter(map(to_the_second, times[first : last + 1]))
                figures = {
                    "messages": count,
                    "trades": trades,
                    "seconds": (end - start).seconds + 1,
                }
                chart: list[Point] = [(at, None, sent) for at, sent in seconds.items()]
                yield Finding((member,), "", start, end, dict(figures), chart)


def marking_the_close(record: Record, limits: Thresholds) -> Iterator[Finding]:
    """Find a member that takes most of the last minutes' volume one way, as the price follows."""
    for book, market in BOOKS.items():
        if (close := record.closes.get(market)) is None:
            continue
        start = close - timedelta(minutes=limits.closing_minutes)
        prints = [deal for deal in record.prints if deal.book == book]
        before, last = prints[: (cut := bisect_left(prints, start, key=_AT))][-5:], prints[cut:]
        if not (before and last):
            continue
        was, volume = median_high(d.price for d in before), sum(d.amount for d in last)
        taken: Counter[str] = Counter()
        for deal in last:
            taken[deal.taker] += deal.amount * (1 if deal.taker == deal.buyer else -1)
        member = max(taken, key=lambda code: abs(taken[code]))
        net, sign = abs(taken[member]), 1 if taken[member] > 0 else -1
        # Its own farthest price, since an attempt counts even if another's trade comes last.
        reached = sign * max(sign * deal.price for deal in last if deal.taker == member)
        move = percent(reached - was, was)
        if sign * move >= limits.closing_move and net * 100 >= limits.closing_share * volume:
            figures: dict[str, object] = {
                "amount": net,
                "share": percent(net, volume),
                "move": move,
            }
            figures |= {"before": from_cents(was), "after": from_cents(reached)}
            chart: list[Point] = [
                (to_the_second(d.at), from_cents(d.price), d.amount if d.taker == member else None)
                for d in (*before, *last)
            ]
            yield Finding((member,), book, last[0].at, last[-1].at, figures, chart)
