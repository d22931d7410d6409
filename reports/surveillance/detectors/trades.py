"""Detectors that read trades, on screen or registered."""

from collections import defaultdict, deque
from collections.abc import Iterator
from datetime import timedelta

from reports.surveillance.detectors.record import Deal, Finding, Point, Record, percent
from reports.surveillance.detectors.thresholds import Thresholds
from setfx.core.money import from_cents, to_cents
from setfx.core.periods import to_the_second

_LOOK_BACK = 100


def round_trips(record: Record, limits: Thresholds) -> Iterator[Finding]:
    """Find pairs that trade an amount one way and soon back, at about the same price."""
    reach = timedelta(minutes=limits.round_trip_minutes)
    by_pair = defaultdict(list)
    for deal in sorted([*record.prints, *(r.deal for r in record.registrations)]):
        if deal.buyer and deal.seller:
            by_pair[tuple(sorted([deal.buyer, deal.seller])), deal.book].append(deal)
    for (pair, book), deals in by_pair.items():
        runs: list[list[Deal]] = []
        for out, back in _trips(deals, reach, to_cents(limits.round_trip_pesos)):
            if not runs or out.at - runs[-1][-1].at > reach:
                runs.append([])
            runs[-1] += [out, back]
        for legs in map(sorted, runs):
            if (amount := sum(leg.amount for leg in legs) // 2) >= limits.round_trip_amount:
                minutes = (legs[-1].at - legs[0].at) // timedelta(minutes=1) + 1
                figures = {"trips": len(legs) // 2, "amount": amount, "minutes": minutes}
                chart: list[Point] = [
                    (f"{to_the_second(d.at)} {d.buyer}", from_cents(d.price), d.amount)
                    for d in legs
                ]
                yield Finding(pair, book, legs[0].at, legs[-1].at, dict(figures), chart)


def _trips(deals: list[Deal], reach: timedelta, spread: int) -> Iterator[tuple[Deal, Deal]]:
    """Match each deal with the latest like one that went the other way."""
    unmatched: dict[str, deque[Deal]] = defaultdict(lambda: deque(maxlen=_LOOK_BACK))
    for back in deals:
        for out in reversed(unmatched[back.seller]):
            is_alike = abs(out.amount - back.amount) * 10 <= out.amount
            if back.at - out.at <= reach and is_alike and abs(out.price - back.price) <= spread:
                unmatched[back.seller].remove(out)
                yield out, back
                break
        else:
            unmatched[back.buyer].append(back)


def off_market(record: Record, limits: Thresholds) -> Iterator[Finding]:
    for registered in record.registrations:
        deal, fair = registered.deal, registered.fair
        members = tuple(sorted(filter(None, [deal.buyer, deal.seller])))
        most = limits.off_market_members if len(members) == 2 else limits.off_market_clients
        if fair and abs(away := percent(deal.price - fair, fair)) >= most:
            figures: dict[str, object] = {
                "code": registered.code,
                "amount": deal.amount,
                "away": away,
            }
            figures |= {"price": from_cents(deal.price), "fair": from_cents(fair)}
            # The market's path, shifted to the terms of this trade.
            path = [p for p in record.prints if p.book == "spot" and p.at <= deal.at][-12:]
            chart: list[Point] = [
                (to_the_second(p.at), from_cents(p.price - path[-1].price + fair), None)
                for p in path
            ] or [(to_the_second(deal.at), from_cents(fair), None)]
            chart.append((registered.code, from_cents(deal.price), deal.amount))
            yield Finding(members, registered.code, registered.at, registered.at, figures, chart)


def annulments(record: Record, limits: Thresholds) -> Iterator[Finding]:
    by_member = defaultdict(list)
    for annulment in sorted(record.annulments):
        by_member[annulment.member].append(annulment)
    for member, own in by_member.items():
        if len(own) >= limits.annulments:
            figures = {"count": len(own), "amount": sum(each.amount for each in own)}
            chart: list[Point] = [(each.code, None, each.amount) for each in own]
            yield Finding((member,), "", own[0].at, own[-1].at, dict(figures), chart)


def late_registrations(record: Record, limits: Thresholds) -> Iterator[Finding]:
    by_member = defaultdict(list)
    for registered in sorted(record.registrations):
        if registered.late:
            by_member[registered.member].append(registered)
    for member, own in by_member.items():
        if len(own) >= limits.late_registrations:
            delays = {each.code: (each.at - each.deal.at) // timedelta(minutes=1) for each in own}
            figures = {"count": len(own), "minutes": max(delays.values())}
            chart: list[Point] = [(code, None, minutes) for code, minutes in delays.items()]
            yield Finding((member,), "", own[0].at, own[-1].at, dict(figures), chart)
