"""Gathers a curve's input, as it stood at a given time however much later it is asked for."""

from datetime import datetime, time
from typing import Any

from django.db.models import Min, Q

from curves.method.evidence import AnnulledCross, Evidence, OtherTrade, Quote, Trade
from curves.parameters import curve_rules
from curves.selectors.participation import attendance, last_month
from curves.selectors.submissions import standing_submissions
from limits.models import Pool
from limits.selectors import credit_at
from matching import models as matching
from setfx.core.periods import date_of, time_of
from setfx.schedule.models import Day


def gather(day: Day, at: datetime) -> Evidence:
    standing = standing_submissions(day.date)
    past, credit = attendance(last_month(day.date)), credit_at(Pool.FORWARD, at)
    codes = sorted(submission.member.code for submission in standing)
    quoted = Evidence(
        date=day.date,
        rules=curve_rules(day),
        windows_last_month=past.windows,
        participation=past.taken_part,
        credit={
            a: {b: 0 if credit.is_barred(a, b) else credit.unused(a, b) for b in codes if b != a}
            for a in codes
        },
        quotes=tuple(
            Quote(
                member=submission.member.code,
                tenor=quote.tenor,
                side=quote.side,
                points=quote.points,
                amount=quote.amount,
                at=time_of(submission.received_at),
            )
            for submission in standing
            for quote in submission.quotes.all()
        ),
    )
    return with_trades(quoted, at)


def with_trades(evidence: Evidence, at: datetime) -> Evidence:
    """Bring the trades up to a later time. Those already there keep their corrections."""
    known = {trade.code: trade for trade in evidence.trades}
    before = Q(events__at__lt=at)
    forwards = (
        matching.Trade.objects.filter(
            day=evidence.date,
            product__in=matching.FORWARDS,
            origin=matching.Trade.Origin.REGISTERED,
        )
        .annotate(
            known_at=Min("events__at", filter=before),
            confirmed_at=Min("events__at", filter=before & Q(events__kind="made")),
            annulled_at=Min("events__at", filter=before & Q(events__kind="annulled")),
        )
        .exclude(known_at=None)
    )
    trades, others = [], []
    for trade in forwards.order_by("id"):
        if reason := _why_it_cannot_count(trade, evidence):
            others.append(OtherTrade(code=trade.code, tenor=trade.tenor or None, reason=reason))
        else:
            counted = known.get(trade.code) or _as_evidence(trade)
            trades.append(counted.model_copy(update={"annulled_at": _annulled_at(trade)}))
    annulments = matching.TradeEvent.objects.filter(
        kind="annulled",
        at__lt=at,
        trade__day=evidence.date,
        trade__origin=matching.Trade.Origin.CURVE,
    ).values_list("trade__tenor", "trade__buyer__code", "trade__seller__code", "at")
    crosses = [
        AnnulledCross(tenor=t, buyer=b, seller=s, annulled_at=time_of(when))
        for t, b, s, when in annulments
    ]
    return evidence.model_copy(
        update={
            "trades": tuple(trades),
            "other_trades": tuple(others),
            "annulled_crosses": tuple(crosses),
        }
    )


def unconfirmed_terms(evidence: Evidence) -> dict[str | None, Trade]:
    """By code. The evidence lists such a forward without its figures."""
    codes = [other.code for other in evidence.other_trades if other.reason == "unconfirmed"]
    return {
        t.code: Trade(
            code=t.code, tenor=t.tenor, points=t.points, amount=t.amount, at=time_of(t.executed_at)
        )
        for t in matching.Trade.objects.filter(code__in=codes)
    }


def _why_it_cannot_count(trade: Any, evidence: Evidence) -> str | None:
    flaws = {
        "with_client": bool(trade.client_name),
        "earlier_day": date_of(trade.executed_at) != evidence.date,
        "broken_date": not trade.tenor,
        "too_small": trade.amount < evidence.rules.min_trade,
        "unconfirmed": trade.confirmed_at is None,
    }
    return next((reason for reason, applies in flaws.items() if applies), None)


def _as_evidence(trade: Any) -> Trade:
    return Trade(
        code=trade.code,
        tenor=trade.tenor,
        points=trade.points,
        amount=trade.amount,
        at=time_of(trade.executed_at),
        confirmed_at=time_of(trade.confirmed_at),
    )


def _annulled_at(trade: Any) -> time | None:
    return trade.annulled_at and time_of(trade.annulled_at)
