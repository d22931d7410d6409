"""For `setfx verify`: whatever overrode a rule was approved, and is what was approved."""

from copy import copy
from datetime import date, time
from decimal import Decimal
from operator import attrgetter
from typing import Any

from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import OuterRef, QuerySet
from django.db.models.functions import JSONObject

from curves.models import ExcusedWindow
from matching.lifecycle.deadlines import last_moment_to_mend
from matching.lifecycle.terms import corrected
from matching.models import Consent, Trade, TradeEvent
from matching.models.trades import CHANGE_CAUSES
from reports.integrity.services import FURTHER_CHECKS
from reports.settlement.models import OfficialRate
from setfx.audit.checks import Faults
from setfx.core.words import Message
from setfx.core.words import noop as _
from setfx.interventions.models import Intervention
from setfx.schedule import days
from setfx.schedule.extensions import DEADLINES
from setfx.schedule.models import Day

_KEPT = ("day_id", "executed_at", "late", "client_name", "client_nit", "client_other_id")


def _approved() -> QuerySet[Intervention]:
    return Intervention.objects.filter(status=Intervention.Status.APPROVED).order_by("decided_at")


def annulments() -> Faults:
    """Check that each annulment past its time, or without its parties, was approved."""
    ended = TradeEvent.objects.filter(kind=TradeEvent.Kind.ANNULLED)
    mends = list(ended.exclude(cause__in=["", *CHANGE_CAUSES]).select_related("trade__day"))
    approved = {code for codes in _approved().values_list("trades", flat=True) for code in codes}
    for event in mends:
        is_correction = event.cause == TradeEvent.Cause.CORRECTION
        is_in_time = is_correction and event.at < last_moment_to_mend(event.trade)
        if not is_in_time and event.trade.code not in approved:
            yield Message(_("Trade %(code)s was mended with no approval."), code=event.trade.code)
    annulled = ended.filter(trade__code__in=approved).values_list("trade__code", flat=True)
    for code in sorted(approved - set(annulled)):
        yield Message(_("Trade %(code)s stands, though it was to be mended."), code=code)


def corrections() -> Faults:
    """Check that each correction took the place of an annulled trade, with the terms that were
    agreed.
    """
    for new in Trade.objects.originals().filter(replaces__isnull=False).select_related("replaces"):
        old: Any = new.replaces
        agreed = old.consents.filter(
            kind=Consent.Kind.CORRECT, status=Consent.Status.AGREED
        ).first()
        expected = corrected(old, agreed.terms if agreed else {})
        compared = [f.attname for f in Trade._meta.fields if f.name not in {"id", "code"}]
        if old.client_name and not agreed:  # in time, a member corrects its client's trade alone
            compared = list(_KEPT)
        is_linked = old.events.filter(kind="annulled", other_code=new.code).exists()
        if not is_linked or any(getattr(new, n) != getattr(expected, n) for n in compared):
            problem = _("Trade %(code)s is not the correction of %(old)s that was agreed.")
            yield Message(problem, code=new.code, old=old.code)


def extensions() -> Faults:
    """Check that each day's hours are its parameters', put later by just those approved."""
    latest = _approved().filter(kind=Intervention.Kind.EXTEND, day=OuterRef("pk"))
    terms = JSONObject(what="what", until="until")
    stored: Any = Day.objects.annotate(approved=ArraySubquery(latest.values(terms=terms)))
    hours = attrgetter("extensions", "ends_at", "market_closes_at")
    for day in stored.iterator():
        expected = copy(day)
        expected.extensions = {}
        for each in day.approved:
            expected = DEADLINES[each["what"]].put_later(
                expected, time.fromisoformat(each["until"])
            )
        if hours(days.with_hours(expected)) != hours(day):
            yield Message(
                _("The hours of %(date)s are not those that were approved."), date=day.date
            )


def voided_windows() -> Faults:
    voided = _approved().filter(kind=Intervention.Kind.VOID_WINDOW).values("day")
    for window in ExcusedWindow.objects.filter(seconds_down=0).exclude(day__in=voided):
        yield Message(_("The window of %(date)s was voided with no approval."), date=window.day_id)


def changed_rates() -> Faults:
    """Check that each official TRM that took another's place was approved."""
    loads = _approved().filter(kind=Intervention.Kind.LOAD_TRM)
    approved = {pair for load in loads for pair in load.official_rates.items()}
    last: dict[date, Decimal] = {}
    for on, rate, before in OfficialRate.objects.order_by("id").values_list(
        "date", "rate", "before"
    ):
        if before != last.get(on) or (before and (on, rate) not in approved):
            yield Message(_("The official TRM of %(date)s was changed with no approval."), date=on)
        last[on] = rate


FURTHER_CHECKS.extend([annulments, corrections, extensions, voided_windows, changed_rates])
