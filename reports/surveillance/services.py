"""Raises alerts, and records what compliance decides of them."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from reports.surveillance import selectors
from reports.surveillance.detectors.catalogue import DETECTORS
from reports.surveillance.detectors.record import Finding
from reports.surveillance.models import Alert, Case, Note, Threshold
from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.connection import at_work
from setfx.core.refusals import BadInput, Refusal
from setfx.core.roles import Role
from setfx.core.validation import require_reason
from setfx.core.words import Message
from setfx.members.access import require_role
from setfx.members.models import Member, User
from setfx.notices.services import notify
from setfx.schedule import leftovers
from setfx.schedule.leftovers import Part
from setfx.schedule.models import Day

_MOST_POINTS = 200
_LONGEST = {"minutes": 1440, "seconds": 3600, "share": 100}


@transaction.atomic
@at_work()
def surveil(*, on: date, actor: User, wait: bool = True) -> None:
    """Run the detectors over a day, and raise their alerts.

    A finding that overlaps an alert on the same thing is that alert, perhaps grown since.
    """
    if wait:
        locks.hold(locks.Lock.DETECTORS)
    elif not locks.try_to_hold(locks.Lock.DETECTORS):
        return  # on a heavy day, runs must not pile up and take every worker
    day, limits = Day.objects.filter(date=on).first(), selectors.thresholds()
    if day is None:
        return
    record = selectors.record_of(on)
    remedy = Message(gettext_noop("The other detectors ran. Put the cause right, then retry."))
    for name, detector in DETECTORS.items():
        what = Message(gettext_noop("The detector “%(name)s”"), name=Message(detector.label))
        with leftovers.attempt(Part(day, "surveil", name, what, remedy)):
            _raise_alerts(on, name, list(detector.find(record, limits)), actor)


def _raise_alerts(on: date, name: str, findings: list[Finding], actor: User) -> None:
    if not findings:
        return
    locks.hold(locks.Lock.SURVEILLANCE)
    known = list(Alert.objects.filter(day=on, detector=name))
    for finding in findings:
        key = name, list(finding.members), finding.topic
        same = [a for a in known if (a.detector, a.members, a.topic) == key]
        old = next(
            (a for a in same if a.started_at <= finding.end and finding.start <= a.ended_at), None
        )
        if old is None:
            alert = Alert(day_id=on, detector=name, members=key[1], topic=finding.topic)
            alert.started_at = finding.start
            known.append(_fill(alert, finding, "alert.raised", actor))
        elif finding.end > old.ended_at:
            # What was dismissed was less than this, so it needs another look.
            if old.status == Alert.Status.DISMISSED:
                old.status, old.reason = Alert.Status.OPEN, ""
            _fill(old, finding, "alert.grew", actor)


def _fill(alert: Alert, finding: Finding, kind: str, actor: User) -> Alert:
    alert.ended_at, alert.figures = finding.end, finding.figures
    alert.chart = finding.chart[-_MOST_POINTS:]
    audit.save(
        kind, alert, actor=actor, member=Member.objects.filter(code__in=alert.members).first()
    )
    return alert


@transaction.atomic
def set_thresholds(*, values: Mapping[str, int | Decimal], actor: User, reason: str) -> None:
    require_role(actor, Role.OPERATOR)
    require_reason(reason)
    locks.hold(locks.Lock.SURVEILLANCE)
    standing = vars(selectors.thresholds())
    for name, value in values.items():
        most = _LONGEST.get(name.rpartition("_")[2], 10**10)
        if not 0 < value <= most:
            problem = _("It must be above zero, and at most %(most)s.")
            raise BadInput("out_of_range", problem, field=name, most=most)
        if value != standing[name]:
            threshold = Threshold.objects.filter(name=name).first() or Threshold(name=name)
            threshold.value = Decimal(value)
            audit.save(
                "threshold.set", threshold, actor=actor, reason=reason, before=standing[name]
            )


@transaction.atomic
def assign_alert(*, alert: Alert, assignee: User, actor: User) -> Alert:
    alert = _locked(alert, actor)
    if not assignee.has_role(Role.COMPLIANCE):
        raise BadInput("bad_assignee", _("Assign it to someone in compliance."), field="assignee")
    alert.assignee = assignee
    audit.save("alert.assigned", alert, actor=actor)
    news = Message(gettext_noop("An alert has been assigned to you: %(alert)s"), alert=alert)
    others = User.objects.filter(pk=assignee.pk).exclude(pk=actor.pk)
    notify(others, news, topic=f"alert {alert.pk} {alert.version}", url=alert.get_absolute_url())
    return alert


@transaction.atomic
def add_note(*, on: Alert | Case, text: str, actor: User) -> Note:
    require_role(actor, Role.COMPLIANCE)
    if not text.strip():
        raise BadInput("bad_text", _("The note is empty."), field="text")
    note = on.notes.create(at=clock.now(), author=actor, text=text)
    audit.record("note.added", actor=actor, subject=on, reason=text)
    return note


@transaction.atomic
def dismiss_alert(*, alert: Alert, actor: User, reason: str) -> Alert:
    alert = _locked(alert, actor)
    require_reason(reason)
    if alert.status != Alert.Status.OPEN:
        raise _decided(alert)
    alert.status, alert.reason = Alert.Status.DISMISSED, reason
    audit.save("alert.dismissed", alert, actor=actor, reason=reason)
    return alert


@transaction.atomic
def escalate_alert(
    *, alert: Alert, actor: User, reason: str, case: Case | None = None, title: str = ""
) -> Alert:
    """Put an alert into an open case, or a new one. A dismissed alert can still be escalated."""
    alert = _locked(alert, actor)
    require_reason(reason)
    if alert.status == Alert.Status.ESCALATED:
        raise _decided(alert)
    if case and title:
        raise BadInput(
            "bad_case", _("Choose a case, or name a new one, but not both."), field="title"
        )
    if case:
        _still_open(case)
    else:
        usual = f"{', '.join(alert.members)} · {alert.day_id}"
        members = Member.objects.filter(code__in=alert.members)
        case = open_case(title=title or usual, members=members, actor=actor, reason=reason)
    alert.status, alert.case, alert.reason = Alert.Status.ESCALATED, case, reason
    audit.save("alert.escalated", alert, actor=actor, reason=reason)
    return alert


@transaction.atomic
def open_case(*, title: str, members: Iterable[Member] = (), actor: User, reason: str) -> Case:
    require_role(actor, Role.COMPLIANCE)
    require_reason(reason)
    named = sorted(set(members), key=str)
    case = Case(title=title, members=[member.code for member in named], opened_at=clock.now())
    audit.save("case.opened", case, actor=actor, member=next(iter(named), None), reason=reason)
    return case


@transaction.atomic
def close_case(*, case: Case, actor: User, reason: str) -> Case:
    require_role(actor, Role.COMPLIANCE)
    require_reason(reason)
    locks.hold(locks.Lock.SURVEILLANCE)
    case = _still_open(case)
    case.closed_at, case.conclusion = clock.now(), reason
    audit.save("case.closed", case, actor=actor, reason=reason)
    return case


def _locked(alert: Alert, actor: User) -> Alert:
    require_role(actor, Role.COMPLIANCE)
    locks.hold(locks.Lock.SURVEILLANCE)
    return Alert.objects.get(pk=alert.pk)


def _still_open(case: Case) -> Case:
    if found := Case.objects.filter(pk=case.pk, closed_at=None).first():
        return found
    raise Refusal("case_closed", _("The case is closed."))


def _decided(alert: Alert) -> Refusal:
    problem = _("The alert has already been decided: %(state)s.")
    return Refusal("already_decided", problem, state=alert.get_status_display())
