"""Receives members' quotes. Each is stamped under the lock that the window's closing takes."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.dispatch import receiver
from django.utils.translation import gettext as _

from curves import parameters, selectors
from curves.method import submission as rules
from curves.method.submission import Entry
from curves.models import Publication, Quote, Submission
from curves.quote_files.reader import read_quotes
from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.periods import time_of
from setfx.core.refusals import BadInput, Refusal
from setfx.core.words import excerpt
from setfx.members.access import require_access
from setfx.members.models import Member, Module, User
from setfx.members.signals import member_changed
from setfx.schedule.days import current_day


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes


@transaction.atomic
def submit_file(*, upload: Upload, channel: str, actor: User) -> Submission:
    """The time of receipt is taken before the file is read, so a slow read costs nothing."""
    submission = _receive(Submission.Kind.QUOTES, channel, actor)
    entries = read_quotes(upload.content, parameters.curve_rules(submission.day))
    return _keep(submission, entries, upload)


@transaction.atomic
def submit_quotes(*, entries: list[Entry], channel: str, actor: User) -> Submission:
    submission = _receive(Submission.Kind.QUOTES, channel, actor)
    faults = rules.faults_in(entries, parameters.curve_rules(submission.day))
    if faults or not entries:
        raise BadInput("bad_quotes", rules.REFUSED, faults=faults or [rules.no_quotes()])
    entries = rules.in_order(entries)
    original = Upload("quotes.json", json.dumps(rules.as_json(entries)).encode())
    return _keep(submission, entries, original)


@transaction.atomic
def withdraw_quotes(*, channel: str, actor: User) -> Submission:
    withdrawal = _receive(Submission.Kind.WITHDRAWAL, channel, actor)
    if not selectors.standing_submission(withdrawal.day_id, withdrawal.member):
        raise Refusal("nothing_standing", _("You have no standing quotes to withdraw."))
    withdrawal.save()
    audit.record("curve.withdrawn", actor=actor, subject=withdrawal)
    return withdrawal


@receiver(member_changed)
def _cancel_if_barred(member: Member, actor: User, **_signal: Any) -> None:
    """Suspension, or losing the forward module, cancels quotes that have yet to be used."""
    if Module.FORWARD in member.usable_modules:
        return
    locks.hold(locks.Lock.CURVE)
    unclosed = Submission.objects.filter(member=member).exclude(
        day__in=Publication.objects.values("day")
    )
    for on in set(unclosed.values_list("day", flat=True)):
        if selectors.standing_submission(on, member):
            cancellation = Submission.objects.create(
                day_id=on,
                member=member,
                kind=Submission.Kind.CANCELLATION,
                channel=Submission.Channel.VENUE,
                received_at=clock.now(),
                actor=actor,
            )
            audit.record("curve.cancelled", actor=actor, subject=cancellation, member=member)


def _receive(kind: str, channel: str, actor: User) -> Submission:
    locks.hold(locks.Lock.CURVE, shared=True)
    now = clock.now()
    member = require_access(actor, Module.FORWARD)
    day = current_day(now)
    window = parameters.window(day)
    if window is None:
        raise Refusal("outside_window", _("There is no curve today."))
    if now not in window:
        raise Refusal(
            "outside_window",
            _("Quotes are taken from %(start)s until %(end)s. These arrived at %(now)s."),
            start=time_of(window.start),
            end=time_of(window.end),
            now=f"{now:%H:%M:%S}",
        )
    return Submission(
        day=day, member=member, kind=kind, channel=channel, received_at=now, actor=actor
    )


def _keep(submission: Submission, entries: Iterable[Entry], original: Upload) -> Submission:
    submission.file_name, submission.original = excerpt(original.name, 200), original.content
    submission.sha256 = hashlib.sha256(original.content).hexdigest()
    submission.save()
    quotes = Quote.objects.bulk_create(
        Quote(submission=submission, tenor=e.tenor, side=e.side, points=e.points, amount=e.amount)
        for e in entries
    )
    audit.record(
        "curve.submitted",
        actor=submission.actor,
        subject=submission,
        member=submission.member,
        quotes=len(quotes),
        sha256=submission.sha256,
    )
    return submission
