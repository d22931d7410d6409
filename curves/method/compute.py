"""The forward-points method, from a day's evidence to both of its curves."""

from collections.abc import Sequence
from datetime import time

from curves.method import quotes as quoting
from curves.method.evidence import Evidence, Quote, Rules, Trade
from curves.method.outcome import Cross, Outcome, Point, QuoteFate, Reasons, TradeFate
from curves.method.quotes import Standing
from curves.method.tenors import TENORS, Tenor
from limits.credit import Credit
from setfx.core.money import weighted_mean


def compute(evidence: Evidence) -> Outcome:
    rules = evidence.rules
    opens, closes = rules.window
    credit = Credit(evidence.credit)
    standing: dict[Tenor, list[Standing]] = {tenor: [] for tenor in TENORS}
    for index, quote in enumerate(evidence.quotes):
        if not _quote_flaw(quote, evidence):
            standing[quote.tenor].append(Standing(index, quote, quote.amount))

    crosses: list[Cross] = []
    for tenor in TENORS:
        counted = _counted_trades(evidence, tenor, closes).values()
        if not _is_traded([trade for trade in counted if trade.at < opens], rules):
            crosses += quoting.cross(standing[tenor], credit)

    preliminary, early = _stage(evidence, closes, standing, crosses, credit)
    final, late = _stage(evidence, rules.publication, standing, crosses, credit)
    reasons = {"preliminary": early, "final": late}
    return Outcome(crosses=crosses, preliminary=preliminary, final=final, reasons=reasons)


def _stage(
    evidence: Evidence,
    cutoff: time,
    standing: dict[Tenor, list[Standing]],
    crosses: list[Cross],
    credit: Credit,
) -> tuple[dict[Tenor, Point], Reasons]:
    """The curve from what stood just before `cutoff`."""
    rules = evidence.rules
    annulled = {
        (cross.tenor, cross.buyer, cross.seller)
        for cross in evidence.annulled_crosses
        if cross.annulled_at < cutoff
    }
    quote_fates: list[QuoteFate] = [_quote_flaw(q, evidence) or "crossed" for q in evidence.quotes]
    trade_fates: list[TradeFate] = [
        _trade_flaw(trade, rules, cutoff) or "below_total" for trade in evidence.trades
    ]
    curve = {}
    for tenor in TENORS:
        counted = _counted_trades(evidence, tenor, cutoff)
        trades = list(counted.values())
        crossed = [
            c for c in crosses if c.tenor == tenor and (tenor, c.buyer, c.seller) not in annulled
        ]
        fates: dict[int, QuoteFate]
        if crossed or _is_traded(trades, rules) or any(rules.is_in_window(t.at) for t in trades):
            deals: list[Trade | Cross] = [*trades, *crossed]
            points = weighted_mean((deal.points, deal.amount) for deal in deals)
            curve[tenor] = Point(source="traded", points=points)
            fates = {s.index: "tenor_traded" for s in standing[tenor] if s.left == s.quote.amount}
            for index in counted:
                trade_fates[index] = "used"
        else:
            curve[tenor], fates = quoting.price(standing[tenor], credit, rules.serves)
        for index, fate in fates.items():
            quote_fates[index] = fate
    return curve, Reasons(quotes=quote_fates, trades=trade_fates)


def _quote_flaw(quote: Quote, evidence: Evidence) -> QuoteFate | None:
    rules = evidence.rules
    if not rules.is_in_window(quote.at):
        return "outside_window"
    if quote.amount < max(1, rules.least_quote(quote.tenor)):
        return "too_small"
    taken_part = evidence.participation.get(quote.member, 0)
    return None if rules.is_eligible(taken_part, evidence.windows_last_month) else "ineligible"


def _trade_flaw(trade: Trade, rules: Rules, cutoff: time) -> TradeFate | None:
    if trade.amount < max(1, rules.min_trade):
        return "too_small"
    if max(trade.at, trade.confirmed_at or trade.at) >= cutoff:
        return "confirmed_later"
    if trade.annulled_at is not None and trade.annulled_at < cutoff:
        return "annulled"
    return None


def _counted_trades(evidence: Evidence, tenor: Tenor, cutoff: time) -> dict[int, Trade]:
    return {
        index: trade
        for index, trade in enumerate(evidence.trades)
        if trade.tenor == tenor and not _trade_flaw(trade, evidence.rules, cutoff)
    }


def _is_traded(trades: Sequence[Trade], rules: Rules) -> bool:
    return bool(trades) and sum(trade.amount for trade in trades) >= rules.min_traded
