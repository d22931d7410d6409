"""Gathers a curve's input, as it stood at a given time however much later it is asked for."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from django.db.models import Min, Q

from curves.method.evidence import (
    SIDES,
    AnnulledCross,
    AnnulledPart,
    Evidence,
    OtherTrade,
    Quote,
    Receipt,
    Trade,
    UnreadQuote,
)
from curves.method.quote_book import QuoteBook
from curves.models import Arrival, Submission
from curves.parameters import curve_rules
from curves.selectors.participation import attendance, last_month
from curves.selectors.submissions import standing_submissions
from limits.models import Pool
from limits.parameters import FORWARD_BASIS
from limits.selectors import credit_at
from matching import models as matching
from matching.models.trades import MEND_CAUSES
from matching.parameters import is_outside_the_band
from matching.selectors.fractions import annulled_parts
from matching.selectors.market import reference_prices
from setfx.core.documents import validate
from setfx.core.periods import time_of
from setfx.core.refusals import BadInput
from setfx.schedule.models import Day

_STRUCK_OUT = Q(events__kind="annulled", events__cause__in=MEND_CAUSES)
"""Picks the annulments of mistakes.

A modification or a termination also annuls a trade. Those take an amount off it instead, and only
if they come on the day of its execution.
"""


def gather(day: Day, at: datetime) -> Evidence:
    standing, past = standing_submissions(day.date), attendance(last_month(day.date))
    quotes, unread = [], []
    for submission in standing:
        sender = {"member": submission.member.code, "at": time_of(submission.received_at)}
        for quote in submission.quotes.all():
            terms = {name: getattr(quote, name) for name in ("tenor", "side", "points", "amount")}
            try:
                quotes.append(validate(Quote, terms | sender))
            except BadInput as error:
                code = submission.member.code
                unread.append(UnreadQuote(member=code, id=quote.pk, error=str(error)))
    rules, receipts = curve_rules(day), receipts_on(day.date)
    members = {*(sent.member.code for sent in standing), *(receipt.member for receipt in receipts)}
    quoted = Evidence(
        date=day.date,
        rules=rules,
        windows_last_month=past.windows,
        own_windows=past.own_windows or None,
        participation=past.taken_part,
        credit=_room_without_crosses(day.date, members, at),
        limit_basis=day.value(FORWARD_BASIS),
        receipts=receipts if rules.crossing == "on_receipt" else None,
        quotes=tuple(quotes),
        unread_quotes=tuple(unread) or None,
    )
    return with_trades(quoted, at)


def receipts_on(on: date) -> tuple[Receipt, ...]:
    stood = Arrival.objects.filter(submission__day=on, receipt__isnull=False)
    return tuple(validate(Receipt, receipt) for receipt in stood.values_list("receipt", flat=True))


def quote_book(day: Day) -> QuoteBook:
    """Give each member's last quotes to arrive, less what they have crossed since."""
    stood = Arrival.objects.filter(submission__day=day, receipt__isnull=False)
    last = stood.order_by("submission__member_id", "-id").distinct("submission__member_id")
    book, since = QuoteBook(curve_rules(day).tenors), {}
    for arrival, written in last.values_list("pk", "receipt"):
        receipt = validate(Receipt, written)
        book.replace(receipt.member, receipt.quotes)
        since[receipt.member] = arrival
    made_by = {code: pk for pk, codes in stood.values_list("pk", "crosses") for code in codes}
    crosses = matching.Trade.objects.filter(day=day, origin=matching.Trade.Origin.CURVE)
    terms = crosses.values_list("code", "tenor", "amount", "buyer__code", "seller__code")
    for code, tenor, amount, *members in terms:
        for member, side in zip(members, SIDES, strict=True):
            if made_by[code] >= since[member]:
                book.take_off(member, tenor, side, amount)
    return book


def as_receipt(submission: Submission) -> Receipt:
    sender = {"member": submission.member.code, "at": time_of(submission.received_at)}
    terms = ("tenor", "side", "points", "amount")
    quotes = ({name: getattr(q, name) for name in terms} | sender for q in submission.quotes.all())
    return Receipt(member=submission.member.code, quotes=tuple(validate(Quote, q) for q in quotes))


def _room_without_crosses(
    on: date, codes: Collection[str], at: datetime
) -> dict[str, dict[str, int]]:
    """Give the forward room as it was before any cross.

    The method takes each cross off the room itself, so those already booked are put back.
    """
    found = rooms(codes, at)
    booked = matching.Trade.objects.filter(day=on, origin="curve", executed_at__lt=at)
    for buyer, seller, amount in booked.values_list("buyer__code", "seller__code", "amount"):
        found[buyer][seller] += amount
        found[seller][buyer] += amount
    return found


def rooms(
    codes: Collection[str], at: datetime, cuts_until: datetime | None = None
) -> dict[str, dict[str, int]]:
    """Find the forward limit that each of these members had unused with each other one."""
    credit, codes = credit_at(Pool.FORWARD, at, cuts_until=cuts_until), sorted(codes)
    return {
        a: {b: 0 if credit.is_barred(a, b) else credit.unused(a, b) for b in codes if b != a}
        for a in codes
    }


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
            annulled_at=Min("events__at", filter=before & _STRUCK_OUT),
        )
        .exclude(known_at=None)
    )
    parts = {
        pk: tuple(
            AnnulledPart(amount=p.amount, annulled_at=time_of(p.at)) for p in own if p.at < at
        )
        for pk, own in annulled_parts(evidence.date).items()
    }
    found, trades, others = list(forwards.select_related("day").order_by("id")), [], []
    references = reference_prices(trade.executed_at for trade in found)
    for trade in found:
        try:
            if other := if_it_cannot_count(trade, evidence, references[trade.executed_at]):
                others.append(other)
                continue
            since = {
                "annulled_at": _annulled_at(trade),
                "annulled_parts": parts.get(trade.pk) or None,
            }
            trades.append((known.get(trade.code) or as_evidence(trade)).model_copy(update=since))
        except (ArithmeticError, TypeError, ValueError) as error:
            others.append(OtherTrade(code=trade.code, reason="set_aside", error=repr(error)))
    return evidence.model_copy(
        update={
            "trades": tuple(trades),
            "other_trades": tuple(others),
            "annulled_crosses": tuple(_annulled_crosses(evidence.date, at, parts)),
        }
    )


def _annulled_crosses(
    on: date, at: datetime, parts: Mapping[int, Sequence[AnnulledPart]]
) -> Iterator[AnnulledCross]:
    crosses = matching.Trade.objects.filter(day=on, origin=matching.Trade.Origin.CURVE)
    annulled = Min("events__at", filter=_STRUCK_OUT & Q(events__at__lt=at))
    found = crosses.order_by("id").values_list("pk", "tenor", "buyer__code", "seller__code")
    for index, (pk, tenor, buyer, seller, annulled_at) in enumerate(found.annotate(ended=annulled)):
        name = {"tenor": tenor, "buyer": buyer, "seller": seller, "index": index}
        if annulled_at:
            yield AnnulledCross(annulled_at=time_of(annulled_at), **name)
        yield from (AnnulledCross(**dict(part), **name) for part in parts.get(pk, ()))


def unconfirmed_terms(evidence: Evidence) -> dict[str | None, Trade]:
    """Give the terms of each unconfirmed forward, by its code.

    The evidence lists it without figures.
    """
    codes = [
        other.code
        for other in evidence.other_trades
        if other.reason in {"unconfirmed", "outside_band"}
    ]
    return {
        t.code: Trade(
            code=t.code, tenor=t.tenor, points=t.points, amount=t.amount, at=time_of(t.executed_at)
        )
        for t in matching.Trade.objects.filter(code__in=codes)
    }


def if_it_cannot_count(
    trade: Any, evidence: Evidence, reference: Decimal | None
) -> OtherTrade | None:
    flaws = {
        "with_client": bool(trade.client_name),
        "earlier_day": trade.is_from_an_earlier_day,
        "broken_date": not trade.tenor,
        "too_small": trade.amount < evidence.rules.min_trade,
        "unconfirmed": trade.confirmed_at is None,
    }
    name = {"code": trade.code, "tenor": trade.tenor or None}
    if reason := next((reason for reason, applies in flaws.items() if applies), None):
        return OtherTrade(reason=reason, **name)
    spot_leg = trade.price - trade.points
    if is_outside_the_band(spot_leg, reference, trade.day):
        return OtherTrade(
            reason="outside_band", spot_leg=spot_leg, reference_price=reference, **name
        )
    return None


def as_evidence(trade: Any) -> Trade:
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
