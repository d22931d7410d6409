"""Receives members' quotes. Each is stored under the lock that the window's closing takes."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, time
from functools import wraps
from typing import Any, ParamSpec

from django.db import transaction
from django.dispatch import receiver
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from curves import parameters
from curves.method import submission as rules
from curves.method.submission import Entry
from curves.models import Channel, Draft, Original, Overdue, Publication, Quote, Submission
from curves.quote_files.reader import read_quotes
from curves.selectors.submissions import drafts_seen_by, later_one, standing_submission
from curves.services.crosses import cross_arrivals
from setfx.audit import services as audit
from setfx.core import clock, in_hand, locks
from setfx.core.connection import at_work
from setfx.core.display import in_each_language
from setfx.core.numbers import exact_amount
from setfx.core.periods import moment, time_of, to_the_second
from setfx.core.refusals import BadInput, Refusal, nothing_here
from setfx.core.roles import Role
from setfx.core.words import Message, excerpt
from setfx.members.access import require_access, require_module, require_role
from setfx.members.models import Member, Module, User
from setfx.members.signals import member_changed
from setfx.notices.services import notify, people
from setfx.schedule.days import current_day
from setfx.schedule.models import Day


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes


Source = Upload | list[Entry]
P = ParamSpec("P")


@dataclass(frozen=True)
class Relay:
    """How something that an operator enters for a member reached the venue."""

    member: Member
    channel: str
    received_at: time
    evidence: str = ""
    proof: Upload | None = None


def read(source: Source, day: Day) -> list[Entry]:
    """Give the quotes, if they meet the day's rules. Nothing is stored."""
    if isinstance(source, Upload):
        with at_work(40):
            return read_quotes(source.content, parameters.curve_rules(day), day.date)
    faults = rules.faults_in(source, parameters.curve_rules(day))
    if faults or not source:
        raise BadInput("bad_quotes", rules.REFUSED, faults=faults or [rules.no_quotes()])
    for entry in source:
        exact_amount(entry.amount, field="amount")
    return rules.in_order(source)


def _then_cross(service: Callable[P, Submission | Overdue]) -> Callable[P, Submission]:
    """Run a service in a transaction, and then cross what it stored, if the day does so at once."""

    @wraps(service)
    def run(*args: P.args, **kwargs: P.kwargs) -> Submission:
        with clock.one_receipt(), transaction.atomic():
            submission = service(*args, **kwargs)
        if isinstance(submission, Overdue):  # only now, or the refusal would undo it
            raise finished_late()
        cross_arrivals(submission.day)
        return submission

    return run


def submit_quotes(*, source: Source, via: str | Relay, actor: User) -> Submission:
    """Read and store a member's quotes. No lock is held while they are read."""
    received = clock.received()
    day = current_day(received)
    if isinstance(via, str):
        require_access(actor, Module.FORWARD)
        _require_in_window(day, received, field=None)
    else:
        require_role(actor, Role.OPERATOR)
    return _submit(source, read(source, day), received, via, actor)


@_then_cross
def _submit(
    source: Source, entries: list[Entry], received: datetime, via: str | Relay, actor: User
) -> Submission | Overdue:
    original = _keep_source(source, entries)
    return _take(_sending(via, actor) | {"original": original}, entries, received)


@transaction.atomic
def prepare_draft(*, source: Source, via: str | Relay, actor: User) -> Draft:
    """Read quotes for their author to check. It works outside the window too."""
    draft = Draft(**_particulars(via, actor))
    if draft.received_at:
        _require_in_time(draft.day, draft.received_at, clock.received())
    entries = read(source, draft.day)
    draft.original, draft.quotes = _keep_source(source, entries), rules.as_json(entries)
    for quote, entry in zip(draft.quotes, entries, strict=True):
        quote |= {"remarks": list(map(in_each_language, entry.remarks))} if entry.remarks else {}
    draft.save()
    return draft


@_then_cross
def confirm_draft(*, draft: Draft, actor: User) -> Submission | Overdue:
    """Submit the quotes of a draft.

    Confirming the draft that already stands changes nothing, not even its time.
    """
    require_role(actor, Role.OPERATOR if draft.received_at else Role.TRADER)
    if not drafts_seen_by(actor).filter(pk=draft.pk).exists():
        raise nothing_here()
    received = clock.received()
    locks.hold(locks.Lock.CURVE, shared=True)
    member, now = require_module(draft.member, Module.FORWARD), clock.now()
    if draft.day_id != now.date():
        raise Refusal("old_draft", _("This draft is from another day. Prepare today's quotes."))
    standing = standing_submission(draft.day_id, member)
    if standing and standing.original_id == draft.original_id:
        return standing
    kept = ("day", "channel", "received_at", "evidence", "proof_id", "original_id")
    particulars = {name: getattr(draft, name) for name in kept}
    particulars |= {"member": member, "actor": actor, "entered_at": now}
    return _take(particulars, draft.entries, received)


@_then_cross
def withdraw_quotes(*, via: str | Relay, actor: User) -> Submission | Overdue:
    received = clock.received()
    return _take(_sending(via, actor), [], received)


def enter_read_quotes(entries: list[Entry], **particulars: Any) -> Submission:
    """Store quotes that were read from a mail, if they were received and are entered in time.

    The caller holds the window's lock, shared, and calls `cross_arrivals` once it has committed.
    """
    particulars["member"] = require_module(particulars["member"], Module.FORWARD)
    usual = {"day": current_day(now := clock.now()), "entered_at": now, "channel": Channel.EMAIL}
    sent = Submission(kind=Submission.Kind.QUOTES, **usual | particulars)
    _require_in_window(sent.day, sent.received_at, field="received_at")
    if is_too_late(sent.day, now):
        raise _grace_over(sent.day)
    return _store(sent, entries)


@receiver(member_changed)
def _cancel_if_barred(member: Member, actor: User, **_signal: Any) -> None:
    """Cancel a member's unused quotes if it is suspended, or loses the forward module."""
    if Module.FORWARD in member.usable_modules or member.version == 1:  # a new one has none
        return
    locks.hold(locks.Lock.CURVE)
    now, closed = clock.now(), Publication.objects.values("day")
    unclosed = Submission.objects.filter(member=member).exclude(day__in=closed)
    for on in set(unclosed.values_list("day", flat=True)):
        if standing_submission(on, member):
            cancellation = Submission.objects.create(
                day_id=on,
                member=member,
                kind=Submission.Kind.CANCELLATION,
                channel=Channel.VENUE,
                received_at=now,
                entered_at=now,
                actor=actor,
            )
            audit.record("curve.cancelled", actor=actor, subject=cancellation, member=member)


def _sending(via: str | Relay, actor: User) -> dict[str, Any]:
    """Give the particulars of a submission. From here until the commit, the window can't close."""
    locks.hold(locks.Lock.CURVE, shared=True)
    return _particulars(via, actor)


def _particulars(via: str | Relay, actor: User) -> dict[str, Any]:
    """Say who is sending, how and when."""
    now = clock.now()
    usual = {"day": current_day(now), "actor": actor, "entered_at": now}
    if isinstance(via, str):
        member = require_access(actor, Module.FORWARD)
        return usual | {"member": member, "channel": via, "received_at": None}
    require_role(actor, Role.OPERATOR)
    if not (via.evidence.strip() or via.proof):
        problem = _("Give the evidence: a file, or where the message or recording is kept.")
        raise BadInput("evidence_required", problem, field="evidence")
    return usual | {
        "member": require_module(via.member, Module.FORWARD),
        "channel": via.channel,
        "received_at": moment(now.date(), via.received_at),
        "evidence": via.evidence,
        "proof": via.proof and keep(via.proof),
    }


def _take(
    particulars: dict[str, Any], entries: list[Entry], received: datetime
) -> Submission | Overdue:
    """Store quotes or, with none, a withdrawal. `received` is when this request was."""
    day, now = particulars["day"], particulars["entered_at"]
    if relayed_at := particulars["received_at"]:
        _require_in_time(day, relayed_at, received)
    else:
        _require_in_window(day, received, field=None)
        particulars = particulars | {"received_at": received}
    if not (entries or standing_submission(day.date, particulars["member"])):
        raise Refusal("nothing_standing", _("There are no standing quotes to withdraw."))
    if is_too_late(day, now, is_relayed=bool(relayed_at)):
        return _offer(Overdue.objects.create(quotes=rules.as_json(entries), **particulars))
    if entries:
        return _store(Submission(kind=Submission.Kind.QUOTES, **particulars), entries)
    sent = Submission.objects.create(kind=Submission.Kind.WITHDRAWAL, **particulars)
    audit.record("curve.withdrawn", actor=sent.actor, subject=sent, member=sent.member)
    _tell_if_by_staff(sent)
    return sent


def is_too_late(day: Day, now: datetime, *, is_relayed: bool = False) -> bool:
    """Say whether the window's close has stopped waiting for what was received in time.

    It waits until the grace is over. Where that leaves no time, as for an operator who enters
    something at the end of the grace, it waits a little more. Hold the window's lock.
    """
    ends = parameters.preliminary_at(day) or now
    if is_relayed or not day.value(parameters.ENTRY_GRACE):
        ends += in_hand.PATIENCE
    return now >= ends or Publication.objects.filter(day=day).exists()


def finished_late() -> Refusal:
    problem = _(
        "This was received in time, but the venue finished it after the window's grace. "
        "The operators have been offered the correction that adds it."
    )
    return Refusal("grace_over", problem, parameter=parameters.ENTRY_GRACE.name)


def _offer(overdue: Overdue) -> Overdue:
    audit.record("curve.overdue", actor=overdue.actor, subject=overdue, member=overdue.member)
    news = gettext_noop("A submission arrived in time and was finished late. See the correction.")
    url = reverse("admin:curves_overdue_change", args=[overdue.pk])
    notify(people(None, Role.OPERATOR), Message(news), topic=f"overdue {overdue.pk}", url=url)
    return overdue


def _require_in_window(day: Day, received_at: datetime, field: str | None) -> datetime:
    """Refuse what was received outside the window. Give the moment when its grace ends."""
    window, grace_ends = parameters.window(day), parameters.preliminary_at(day)
    if window is None or grace_ends is None:
        raise Refusal("outside_window", _("There is no curve today."))
    if received_at not in window:
        raise Refusal(
            "outside_window",
            _("Quotes are taken from %(start)s until %(end)s. These arrived at %(now)s."),
            field=field,
            parameter=parameters.WINDOW.name,
            start=time_of(window.start),
            end=time_of(window.end),
            now=to_the_second(received_at),
        )
    return grace_ends


def _require_in_time(day: Day, received_at: datetime, entered: datetime) -> None:
    """Refuse what came by another channel unless an operator entered it within the grace."""
    grace_ends = _require_in_window(day, received_at, field="received_at")
    if received_at > entered:
        raise BadInput("bad_time", _("That time has not come yet."), field="received_at")
    if entered >= grace_ends:
        raise _grace_over(day)


def _grace_over(day: Day) -> Refusal:
    problem = _("Operators had until %(end)s. Now it takes a correction of the curve.")
    end = (grace_ends := parameters.preliminary_at(day)) and time_of(grace_ends)
    return Refusal("grace_over", problem, parameter=parameters.ENTRY_GRACE.name, end=end)


def _keep_source(source: Source, entries: list[Entry]) -> Original:
    if isinstance(source, Upload):
        return keep(source)
    return keep(Upload("quotes.json", json.dumps(rules.as_json(entries)).encode()))


def keep(upload: Upload) -> Original:
    sha256 = hashlib.sha256(upload.content).hexdigest()
    name = excerpt(upload.name, 200)
    return Original.objects.create(name=name, content=upload.content, sha256=sha256)


def _store(submission: Submission, entries: list[Entry]) -> Submission:
    submission.save()
    Quote.objects.bulk_create(
        Quote(submission=submission, tenor=e.tenor, side=e.side, points=e.points, amount=e.amount)
        for e in entries
    )
    audit.record(
        "curve.submitted",
        actor=submission.actor,
        subject=submission,
        member=submission.member,
        reason=submission.evidence,
        quotes=len(entries),
        sha256=submission.sha256,
    )
    _tell_if_by_staff(submission)
    return submission


def _tell_if_by_staff(sent: Submission) -> None:
    if sent.actor.member is None:
        text = gettext_noop("An operator entered quotes in your member's name, received at %(at)s.")
        if sent.kind == Submission.Kind.WITHDRAWAL:
            text = gettext_noop("An operator entered your member's withdrawal, received at %(at)s.")
        news, url = (
            Message(text, at=to_the_second(sent.received_at)),
            reverse("receipt", args=[sent.pk]),
        )
        if later := later_one(sent):
            news = Message("%(news)s %(later)s", news=news, later=later)
        notify(people(sent.member, Role.TRADER), news, topic=f"relayed {sent.pk}", url=url)
