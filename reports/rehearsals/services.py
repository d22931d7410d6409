"""Asks for a rehearsal, and runs it a day at a time."""

import logging
from datetime import date

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from matching.models import JournalEntry
from reports.rehearsals.models import Rehearsal, RehearsedDay
from reports.rehearsals.running import DayResult, rehearse_day
from setfx.audit import services as audit
from setfx.circulars.models import Circular
from setfx.circulars.selectors import bulletin_of
from setfx.core import clock, locks
from setfx.core.documents import validate
from setfx.core.refusals import BadInput, Refusal, cause_of
from setfx.core.roles import Role
from setfx.core.sql import is_outage
from setfx.core.words import Message
from setfx.members.access import require_role
from setfx.members.models import User
from setfx.notices.services import notify
from setfx.schedule.models import Day

logger = logging.getLogger(__name__)

MOST_DAYS = 260


def values_of(circular: Circular) -> dict[str, str]:
    """Give the parameters that a draft sets.

    A circular and its bulletin go out as one, so the values of both count.
    """
    together = filter(None, [circular.accompanies, circular, bulletin_of(circular)])
    return {name: value for each in together for name, value in each.parameters.items()}


def past_days(since: date, until: date) -> QuerySet[Day]:
    ended = JournalEntry.objects.filter(day=OuterRef("pk"), type="end")
    return Day.objects.filter(Exists(ended), date__range=(since, until)).order_by("date")


@transaction.atomic
def ask_rehearsal(*, circular: Circular, since: date, until: date, actor: User) -> Rehearsal:
    require_role(actor, Role.OPERATOR)
    circular = Circular.objects.get(pk=circular.pk)
    if circular.stage not in {Circular.Stage.DRAFT, Circular.Stage.APPROVED}:
        raise Refusal(
            "not_a_draft", _("Only a circular that has yet to be published is rehearsed.")
        )
    if not (values := values_of(circular)):
        raise Refusal(
            "no_parameters", _("This draft sets no parameter, so there is nothing to run.")
        )
    if not 0 < (total := past_days(since, until).count()) <= MOST_DAYS:
        problem = _("Choose dates that hold from 1 to %(most)s business days that have ended.")
        raise BadInput("bad_range", problem, field="until", most=MOST_DAYS)
    terms = {"circular": circular, "values": values, "since": since, "until": until}
    if same := Rehearsal.objects.filter(finished_at=None, **terms).first():
        return same
    rehearsal = Rehearsal.objects.create(asked_by=actor, asked_at=clock.now(), total=total, **terms)
    audit.record("rehearsal.asked", actor=actor, subject=circular, value=str(rehearsal))
    return rehearsal


def rehearse_waiting() -> None:
    """Run the oldest rehearsal that waits.

    If its worker dies, the lock goes with it, and a later tick carries on from that day.
    """
    if locks.claim(locks.Lock.REHEARSAL):
        try:
            if waiting := Rehearsal.objects.filter(finished_at=None).last():
                rehearse(waiting)
        finally:
            locks.release(locks.Lock.REHEARSAL)


def rehearse(rehearsal: Rehearsal) -> None:
    days = past_days(rehearsal.since, rehearsal.until)
    for day in days.exclude(date__in=rehearsal.days.values("date")):
        result = _attempt(day, rehearsal).model_dump(mode="json")
        RehearsedDay.objects.create(rehearsal=rehearsal, date=day.date, result=result)
    with transaction.atomic():
        rehearsal.finished_at = clock.now()
        rehearsal.save()
        news = Message(
            gettext_noop("The rehearsal of “%(subject)s” is ready."),
            subject=rehearsal.circular.subject,
        )
        asker = User.objects.filter(pk=rehearsal.asked_by_id)
        notify(asker, news, topic=f"rehearsal {rehearsal.pk}", url=rehearsal.get_absolute_url())


def _attempt(day: Day, rehearsal: Rehearsal) -> DayResult:
    try:
        return rehearse_day(day, rehearsal.values)
    except Exception as error:
        if is_outage(error):
            raise
        logger.exception("%s could not be rehearsed", day)
        return DayResult(date=day.date, error=str(cause_of(error)))


def results_of(rehearsal: Rehearsal) -> list[DayResult]:
    return [
        validate(DayResult, result) for result in rehearsal.days.values_list("result", flat=True)
    ]
