"""The forward-points method, from a day's evidence to both of its curves."""

from collections.abc import Sequence
from datetime import time
from operator import attrgetter

from curves.method import quotes as quoting
from curves.method.evidence import Cross, Evidence, Quote, Rules, Trade
from curves.method.outcome import MissedCross, Outcome, Point, QuoteFate, Reasons, TradeFate
from curves.method.quotes import Standing
from limits.credit import Credit
from setfx.core.money import weighted_mean
from setfx.core.tenors import TENORS, Tenor


def compute(evidence: Evidence) -> Outcome:
    rules = evidence.rules
    opens, closes = rules.window
    credit = Credit(evidence.credit)
    standing: dict[Tenor, list[Standing]] = {tenor: [] for tenor in TENORS}
    for index, quote in enumerate(evidence.quotes):
        if not _quote_flaw(quote, evidence):
            standing[quote.tenor].append(Standing(index, quote, quote.amount))

    crosses: list[Cross] = list(evidence.booked_crosses or ())
    missed: list[MissedCross] = []
    for booked in crosses:
        quoting.use_up(booked, standing[booked.tenor], credit)
    for tenor in TENORS if evidence.booked_crosses is None else ():
        counted = _counted_trades(evidence, tenor, closes).values()
        if not _is_traded([trade for trade in counted if trade.at < opens], rules):
            made, not_made = quoting.cross(standing[tenor], credit, evidence.unbooked_crosses or ())
            crosses, missed = crosses + made, missed + not_made

    preliminary, early = _stage(evidence, closes, standing, crosses, credit)
    final, late = _stage(evidence, rules.publication, standing, crosses, credit)
    return Outcome(
        crosses=crosses,
        missed_crosses=missed,
        preliminary=preliminary,
        final=final,
        reasons={"preliminary": early, "final": late},
    )


def cross_counts(cross: Cross, evidence: Evidence, cutoff: time) -> bool:
    return cross_before(cross, evidence, cutoff).amount > 0


def cross_before(cross: Cross, evidence: Evidence, cutoff: time) -> Cross:
    """Return a cross less what had been annulled by then, or left out by a correction."""
    name = attrgetter("tenor", "buyer", "seller")
    annulled = (c for c in evidence.annulled_crosses if c.annulled_at < cutoff)
    gone = sum(c.amount or cross.amount for c in annulled if name(c) == name(cross))
    for booked in (c for c in evidence.booked_crosses or () if name(c) == name(cross)):
        gone += cross.amount if booked.excluded else booked.less or 0
    return cross.model_copy(update={"amount": max(0, cross.amount - gone)})


def _stage(
    evidence: Evidence,
    cutoff: time,
    standing: dict[Tenor, list[Standing]],
    crosses: list[Cross],
    credit: Credit,
) -> tuple[dict[Tenor, Point], Reasons]:
    """The curve from what stood just before `cutoff`."""
    rules = evidence.rules
    # A usable input starts with the fate that it keeps if no step below gives it another.
    reasons = Reasons(
        quotes=[_quote_flaw(quote, evidence) or "crossed" for quote in evidence.quotes],
        trades=[_trade_flaw(trade, rules, cutoff) or "below_total" for trade in evidence.trades],
        serves={},
    )
    curve = {}
    for tenor in TENORS:
        counted = _counted_trades(evidence, tenor, cutoff)
        trades = list(counted.values())
        left = (cross_before(cross, evidence, cutoff) for cross in crosses if cross.tenor == tenor)
        crossed = [cross for cross in left if cross.amount]
        if crossed or _is_traded(trades, rules) or any(rules.is_in_window(t.at) for t in trades):
            deals: list[Trade | Cross] = [*trades, *crossed]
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


def _counted_trades(evidence: Evidence, tenor: Tenor, cutoff: time) -> dict[int, Trade]:
    return {
        index: trade.before(cutoff)
        for index, trade in enumerate(evidence.trades)
        if trade.tenor == tenor and not _trade_flaw(trade, evidence.rules, cutoff)
    }


def _is_traded(trades: Sequence[Trade], rules: Rules) -> bool:
    return bool(trades) and sum(trade.amount for trade in trades) >= rules.min_traded
