"""Detectors that read a curve's evidence."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from operator import attrgetter
from statistics import median_low

from curves.method.compute import compute
from reports.surveillance.detectors.record import Finding, Point, Record, percent
from reports.surveillance.detectors.thresholds import Thresholds
from setfx.core.money import to_cents
from setfx.core.periods import moment

_LEAST_OTHERS = 3


def outlying_quotes(record: Record, limits: Thresholds) -> Iterator[Finding]:
    """Find quotes that are far from the other members'. One finding for a member, on its farthest
    quote.

    A merely wide spread is no outlier.
    """
    quotes = record.curve.quotes if record.curve else ()
    found = defaultdict(list)
    for quote in quotes:
        alike = [q for q in quotes if (q.tenor, q.side) == (quote.tenor, quote.side)]
        others = [q.points for q in alike if q.member != quote.member]
        if len(others) < _LEAST_OTHERS:
            continue
        usual = median_low(others)
        # A low bid or a high offer moves nothing, so it gets twice the leeway.
        distance = (quote.points - usual) * (1 if quote.side == "bid" else -1)
        least = max(limits.outlier_points, abs(usual) * limits.outlier_percent / 100)
        if not -2 * least < distance < least:
            found[quote.member].append((abs(distance) / least, quote, usual, alike))
    for member, outliers in found.items():
        _size, quote, usual, alike = max(outliers, key=lambda outlier: outlier[0])
        figures: dict[str, object] = {"tenor": quote.tenor, "points": quote.points, "usual": usual}
        figures["count"] = len(outliers)
        chart: list[Point] = [
            (q.member, q.points, None) for q in sorted(alike, key=attrgetter("points"))
        ]
        at = moment(record.date, quote.at)
        yield Finding((member,), "", at, at, figures, chart)


def moving_a_tenor(record: Record, limits: Thresholds) -> Iterator[Finding]:
    """Find last-minute trades that moved a tenor.

    The method itself says what the tenor would have been without the last minutes' trades.
    """
    if not (record.is_curve_final and (evidence := record.curve)):
        return
    due = moment(record.date, evidence.rules.publication)
    start = due - timedelta(minutes=limits.tenor_minutes)
    late = [t for t in evidence.trades if moment(record.date, t.confirmed_at or t.at) >= start]
    earlier = tuple(trade for trade in evidence.trades if trade not in late)
    without = compute(evidence.model_copy(update={"trades": earlier})).final
    deals = {registered.code: registered.deal for registered in record.registrations}
    for tenor, point in compute(evidence).final.items():
        was, trades = without[tenor].points, [trade for trade in late if trade.tenor == tenor]
        if not was or point.points is None:
            continue
        move = percent(to_cents(point.points - was), to_cents(was))
        if abs(move) >= limits.tenor_move:
            own = [deals[trade.code] for trade in trades if trade.code in deals]
            members = tuple(sorted({code for deal in own for code in (deal.buyer, deal.seller)}))
            figures: dict[str, object] = {"tenor": tenor, "before": was, "after": point.points}
            figures |= {"move": move, "amount": sum(trade.amount for trade in trades)}
            chart: list[Point] = [(f"{start:%H:%M}", was, None)]
            chart += [(str(trade.code), trade.points, trade.amount) for trade in trades]
            yield Finding(
                members, tenor, start, due, figures, [*chart, (f"{due:%H:%M}", point.points, None)]
            )


def outlying_forwards(record: Record, limits: Thresholds) -> Iterator[Finding]:
    """Find forwards whose points are far from the last curve's.

    One forward can set a tenor, so each is compared with the last curve as soon as it binds.
    """
    for trade in record.curve_trades:
        least = max(limits.forward_points, abs(trade.last) * limits.forward_percent / 100)
        if abs(trade.points - trade.last) > least:
            figures = {n: getattr(trade, n) for n in ("code", "tenor", "points", "amount", "last")}
            chart: list[Point] = [
                (trade.tenor, trade.last, None),
                (trade.code, trade.points, trade.amount),
            ]
            yield Finding(trade.members, trade.code, trade.at, trade.at, figures, chart)
