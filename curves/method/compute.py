"""The forward-points method, from a day's evidence to both of its curves."""

from collections.abc import Sequence
from datetime import time
from operator import attrgetter
from typing import NamedTuple

from curves.method import quotes as quoting
from curves.method.evidence import Cross, Evidence, Quote, Receipt, Rules, Trade
from curves.method.outcome import MissedCross, Outcome, Point, QuoteFate, Reasons, TradeFate
from curves.method.quote_book import QuoteBook
from curves.method.quotes import Standing
from limits.credit import Credit
from setfx.core.money import weighted_mean


class Crossed(NamedTuple):
    """What crossing on receipt came to."""

    by_receipt: list[list[Cross]]
    used: dict[tuple[str, str, str], int]
    """By member, tenor and side, how much of each quote that still stands has traded."""


def compute(evidence: Evidence) -> Outcome:
    rules = evidence.rules
    credit, at_once = Credit(evidence.credit), cross_on_receipt(evidence)
    standing: dict[str, list[Standing]] = {tenor: [] for tenor in rules.tenors}
    for index, quote in enumerate(evidence.quotes):
        if not _quote_flaw(quote, evidence):
            left = quote.amount - at_once.used.get((quote.member, quote.tenor, quote.side), 0)
            standing[quote.tenor].append(Standing(index, quote, max(0, left)))
    crosses = [cross for made in at_once.by_receipt for cross in made]
    for cross in crosses:
        credit.use(cross.buyer, cross.seller, cross.amount)

    missed: list[MissedCross] = []
    if evidence.booked_crosses is not None:
        for booked in evidence.booked_crosses[len(crosses) :]:
            quoting.use_up(booked, standing[booked.tenor], credit)
        crosses = list(evidence.booked_crosses)
    else:
        traded = traded_before_the_window(evidence)
        for tenor in (tenor for tenor in rules.tenors if tenor not in traded):
            made, not_made = quoting.cross(standing[tenor], credit, evidence.unbooked_crosses or ())
            crosses, missed = crosses + made, missed + not_made

    preliminary, early = _stage(evidence, rules.window[1], standing, crosses, credit)
    final, late = _stage(evidence, rules.publication, standing, crosses, credit)
    return Outcome(
        crosses=crosses,
        missed_crosses=missed,
        preliminary=preliminary,
        final=final,
        reasons={"preliminary": early, "final": late},
    )


def cross_on_receipt(evidence: Evidence) -> Crossed:
    """Play the submissions in order. Each trades with the standing quotes that it inverts."""
    if evidence.rules.crossing != "on_receipt":
        return Crossed([], {})
    running, traded = Credit(evidence.credit), traded_before_the_window(evidence)
    book, by_receipt = QuoteBook(evidence.rules.tenors), []
    for receipt in _one_each(evidence) if evidence.receipts is None else evidence.receipts:
        # A room that is given is only with those who were eligible just then.
        is_given = receipt.room is not None
        usable = [q for q in receipt.quotes if is_given or not _quote_flaw(q, evidence)]
        book.replace(receipt.member, usable)
        by_receipt.append(book.cross(receipt, running, traded))
    return Crossed(by_receipt, book.used())


def _one_each(evidence: Evidence) -> list[Receipt]:
    in_order = sorted(evidence.quotes, key=attrgetter("at", "member"))
    return [
        Receipt(member=member, quotes=tuple(q for q in in_order if q.member == member))
        for member in dict.fromkeys(quote.member for quote in in_order)
    ]


def traded_before_the_window(evidence: Evidence) -> list[str]:
    """Find the tenors in which quotes don't cross."""
    rules = evidence.rules
    opens, closes = rules.window

    def earlier(tenor: str) -> list[Trade]:
        return [t for t in _counted_trades(evidence, tenor, closes).values() if t.at < opens]

    return [tenor for tenor in rules.tenors if _is_traded(earlier(tenor), rules)]


def deals_in(
    tenor: str, evidence: Evidence, crosses: Sequence[Cross], cutoff: time
) -> list[Trade | Cross]:
    """Give what stood, just before `cutoff`, of the trades and crosses that count in a tenor."""
    left = (cross_before(c, evidence, cutoff, n) for n, c in enumerate(crosses) if c.tenor == tenor)
    return [*_counted_trades(evidence, tenor, cutoff).values(), *(c for c in left if c.amount)]


def cross_counts(cross: Cross, evidence: Evidence, cutoff: time, index: int | None = None) -> bool:
    return cross_before(cross, evidence, cutoff, index).amount > 0


def cross_before(cross: Cross, evidence: Evidence, cutoff: time, index: int | None = None) -> Cross:
    """Return a cross less what had been annulled by then, or left out by a correction.

    `index` is its place among the crosses, which tells it from others of its pair and tenor.
    """
    name = attrgetter("tenor", "buyer", "seller")

    def is_it(other: object, place: int | None) -> bool:
        return name(other) == name(cross) and (None in {place, index} or place == index)

    annulled = (c for c in evidence.annulled_crosses if c.annulled_at < cutoff)
    gone = sum(c.amount or cross.amount for c in annulled if is_it(c, c.index))
    for place, booked in enumerate(evidence.booked_crosses or ()):
        if is_it(booked, place):
            gone += cross.amount if booked.excluded else booked.less or 0
    return cross.model_copy(update={"amount": max(0, cross.amount - gone)})


def _stage(
    evidence: Evidence,
    cutoff: time,
    standing: dict[str, list[Standing]],
    crosses: list[Cross],
    credit: Credit,
) -> tuple[dict[str, Point], Reasons]:
    """Give the curve from what stood just before `cutoff`."""
    rules = evidence.rules
    # A usable input starts with the fate that it keeps if no step below gives it another.
    reasons = Reasons(
        quotes=[_quote_flaw(quote, evidence) or "crossed" for quote in evidence.quotes],
        trades=[_trade_flaw(trade, rules, cutoff) or "below_total" for trade in evidence.trades],
        serves={},
    )
    curve = {}
    for tenor in rules.tenors:
        counted = _counted_trades(evidence, tenor, cutoff)
        trades, deals = list(counted.values()), deals_in(tenor, evidence, crosses, cutoff)
        is_crossed = len(deals) > len(trades)
        if is_crossed or _is_traded(trades, rules) or any(rules.is_in_window(t.at) for t in trades):
            points = weighted_mean((deal.points, deal.amount) for deal in deals)
            curve[tenor] = Point(source="traded", points=points)
            for index in counted:
                reasons.trades[index] = "used"
            for untouched in (s for s in standing[tenor] if s.left == s.quote.amount):
                reasons.quotes[untouched.index] = "tenor_traded"
        else:
            curve[tenor] = quoting.price(standing[tenor], credit, rules.serves, reasons)
    return curve, reasons


def _quote_flaw(quote: Quote, evidence: Evidence) -> QuoteFate | None:
    rules = evidence.rules
    if quote.excluded:
        return "excluded"
    if not rules.is_in_window(quote.at):
        return "outside_window"
    if quote.amount < max(1, rules.least_quote(quote.tenor)):
        return "too_small"
    if rules.max_points is not None and abs(quote.points) > rules.max_points:
        return "out_of_range"
    taken_part, windows = (
        evidence.participation.get(quote.member, 0),
        evidence.windows_of(quote.member),
    )
    return None if rules.is_eligible(taken_part, windows) else "ineligible"


def _trade_flaw(trade: Trade, rules: Rules, cutoff: time) -> TradeFate | None:
    if trade.excluded:
        return "excluded"
    if trade.amount < max(1, rules.min_trade):
        return "too_small"
    if max(trade.at, trade.confirmed_at or trade.at) >= cutoff:
        return "confirmed_later"
    if trade.annulled_at is not None and trade.annulled_at < cutoff:
        return "annulled"
    if (left := trade.before(cutoff).amount) < max(1, rules.min_trade):
        return "too_small" if left else "annulled"
    return None


def _counted_trades(evidence: Evidence, tenor: str, cutoff: time) -> dict[int, Trade]:
    return {
        index: trade.before(cutoff)
        for index, trade in enumerate(evidence.trades)
        if trade.tenor == tenor and not _trade_flaw(trade, evidence.rules, cutoff)
    }


def _is_traded(trades: Sequence[Trade], rules: Rules) -> bool:
    return bool(trades) and sum(trade.amount for trade in trades) >= rules.min_traded
