"""Gathers what the detectors read."""

import re
from collections.abc import Iterator
from dataclasses import fields, replace
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import Any

from django.db.models import Min, OuterRef, Q, QuerySet, Subquery

from curves.method.figures import interpolate
from curves.models import Publication
from curves.selectors.outliers import forwards_for_the_curve
from curves.selectors.published import curve_rows, previous_publication
from matching.engine.rules import BOOKS
from matching.models import Consent, Trade, TradeEvent
from matching.models.trades import MEND_CAUSES
from matching.selectors.fractions import as_they_stand
from matching.selectors.market import journal_entries, last_line, reference_price
from reports.closing import last_annulment
from reports.surveillance.detectors.record import (
    Annulment,
    CurveTrade,
    Deal,
    Record,
    Registration,
    read_journal,
)
from reports.surveillance.detectors.thresholds import Thresholds
from reports.surveillance.models import Alert, Threshold, detector_choices
from setfx.core import clock
from setfx.core.money import to_cents
from setfx.core.periods import date_of, to_the_second
from setfx.core.words import fold
from setfx.members.models import Member
from setfx.members.selectors import by_member
from setfx.schedule.models import Day


def thresholds() -> Thresholds:
    kinds: dict[str, Any] = {field.name: type(field.default) for field in fields(Thresholds)}
    return replace(
        Thresholds(), **{t.name: kinds[t.name](t.value) for t in Threshold.objects.all()}
    )


def alerts_by_name(word: str) -> Q | None:
    """Find alerts by their number, their kind, or the name of one of their members."""
    named = by_member("pk")(word)
    codes = list(Member.objects.filter(named).values_list("code", flat=True)) if named else []
    kinds = [
        name for name, label in detector_choices() if word[2:] and fold(word) in fold(str(label))
    ]
    number = re.fullmatch("[Aa]([0-9]{1,9})", word)
    return Q(members__overlap=codes) | Q(detector__in=kinds) | Q(pk=number and number[1])


def record_of(on: date) -> Record:
    lines = journal_entries(on, last_line(on)).values_list("line", flat=True)
    record = read_journal(on, lines.iterator())
    record.registrations, record.annulments = _registrations(on), _annulments(on)
    record.curve_trades = list(_curve_trades(on))
    if publication := uncorrected_curve(on):
        record.curve = publication.inputs
        record.is_curve_final = publication.stage == Publication.Stage.FINAL
    return record


def days_mended_for(day: Day) -> list[date]:
    """Find the closed days that got a correction since the business day before this one closed."""
    before = Day.objects.filter(date__lt=day.date, market_opens_at__isnull=False).order_by("date")
    if (previous := before.last()) is None:
        return []
    made = TradeEvent.objects.filter(kind="made", at__gte=last_annulment(previous)).exclude(
        cause=""
    )
    return sorted(set(made.filter(trade__day__lt=day.date).values_list("trade__day", flat=True)))


def uncorrected_curve(on: date) -> Publication | None:
    """Give a day's curve as it was first published. A correction must not hide what was done."""
    return Publication.objects.filter(day=on, is_correction=False, is_imported=False).first()


def trades_of(alert: Alert) -> QuerySet[Trade]:
    """Give the trades that it speaks of, oldest first."""
    bought, sold = Q(buyer__code__in=alert.members), Q(seller__code__in=alert.members)
    during = Q(executed_at__range=(alert.started_at, alert.ended_at))
    if alert.detector == "round_trip":
        which = during & bought & sold
    elif alert.topic in BOOKS:
        which = during & (bought | sold) & Q(book=alert.topic)
    else:
        which = Q(code__in=[label for label, _line, _bar in alert.chart])
    trades = Trade.objects.with_state().filter(which, day=alert.day_id, parent=None)
    return trades.select_related("buyer", "seller").order_by("executed_at", "id")


def chart_of(alert: Alert) -> list[tuple[str, Any, Any]]:
    """Give its chart's points. One that is named by a trade's code is put at that trade's time."""
    named = Trade.objects.filter(code__in=[label for label, _line, _bar in alert.chart])
    times = {code: to_the_second(at) for code, at in named.values_list("code", "executed_at")}

    def place(label: str) -> str:
        return (
            f"{label}:00"
            if times and re.fullmatch(r"\d\d:\d\d", label)
            else times.get(label, label)
        )

    points = [(place(label), line, bar) for label, line, bar in alert.chart]
    return sorted(points, key=itemgetter(0)) if times else points


def _curve_trades(on: date) -> Iterator[CurveTrade]:
    for day in Day.objects.filter(date=on):
        for forward in forwards_for_the_curve(day, clock.now()):
            trade, members = forward.trade, tuple(sorted(forward.trade.parties))
            if forward.last is not None and trade.points is not None:
                terms = trade.tenor, trade.points, trade.amount, forward.last
                yield CurveTrade(trade.executed_at, trade.code, members, *terms)


def _registrations(on: date) -> list[Registration]:
    made = Trade.objects.new_business().filter(day=on, origin=Trade.Origin.REGISTERED)
    trades: Any = made.select_related("buyer", "seller", "registrant").annotate(
        at=Min("events__at")
    )
    last_curve = previous_publication(on)
    rows = curve_rows(last_curve) if last_curve else []
    points = {0: Decimal(0)} | {row.days: row.points for row in rows if row.points is not None}
    found = []
    standing: list[Any] = as_they_stand(trades, on)
    for trade in standing:
        book = "spot" if trade.product == Trade.Product.SPOT else str(trade.value_date)
        pair = (str(member or "") for member in (trade.buyer, trade.seller))
        deal = Deal(
            trade.executed_at, book, next(pair), next(pair), to_cents(trade.price), trade.amount
        )
        fair = _fair(trade, points)
        if trade.replaces_id:  # or the time that its correction took would pass for lateness
            trade.at = trade.first_version.events.earliest("id").at
        found.append(
            Registration(trade.at, trade.code, str(trade.registrant), deal, trade.late, fair)
        )
    return found


def _fair(trade: Trade, curve: dict[int, Decimal]) -> int | None:
    """Give the reference price, plus the last curve's points, or its own if there is no curve."""
    days = (trade.value_date - date_of(trade.executed_at)).days
    points = curve[days] if days in curve else interpolate(curve, days)
    if points is None:
        points = trade.points if trade.rules.has_points else Decimal(0)
    spot = reference_price(trade.executed_at)
    return None if spot is None or points is None else to_cents(spot + points)


def _annulments(on: date) -> list[Annulment]:
    """Find what members asked to have annulled or corrected. That leaves interventions out.

    To modify or terminate a trade on its own day takes it out of the figures too, and so counts.
    """
    kinds = Consent.Kind.ANNUL, Consent.Kind.CORRECT, Consent.Kind.MODIFY, Consent.Kind.TERMINATE
    asked = Consent.objects.filter(trade=OuterRef("trade"), kind__in=kinds, status="agreed")
    same_day = Q(trade__origin__in=[Trade.Origin.REGISTERED, Trade.Origin.CURVE], at__date=on)
    ended = TradeEvent.objects.filter(kind="annulled", trade__day=on)
    annulled = ended.filter(Q(cause__in=MEND_CAUSES) | same_day)
    annulled = annulled.exclude(trade__origin=Trade.Origin.IMPORTED)
    events = annulled.exclude(cause=TradeEvent.Cause.INTERVENTION).values_list(
        "at",
        "trade__code",
        Subquery(asked.values("member__code")),
        "actor__member__code",
        "trade__amount",
    )
    return [Annulment(at, code, first or only, amount) for at, code, first, only, amount in events]
