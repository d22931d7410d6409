"""Writes to the audit trail, in the transaction of the change that it tells of."""

from datetime import timedelta
from typing import TYPE_CHECKING

from django.db import models
from django.http import HttpRequest

from setfx.audit.middleware import origin
from setfx.audit.models import Event, Tracked
from setfx.audit.vocabulary import DETAILS, KINDS
from setfx.core import clock
from setfx.core.roles import user_of

if TYPE_CHECKING:
    from setfx.members.models import Member, User


def record(
    kind: str,
    *,
    actor: "User | None",
    subject: models.Model | str = "",
    member: "Member | None" = None,
    reason: str = "",
    **details: object,
) -> Event:
    """Log an event. `member` is whom it concerns, if that is not the actor's own."""
    if kind not in KINDS or details.keys() - DETAILS.keys():
        raise ValueError(f"The audit vocabulary has no words for {kind} with {list(details)}")
    member = member or (actor.member if actor else None)
    event = Event(
        at=clock.now(),
        kind=kind,
        actor=actor,
        member=member.code if member else "",
        subject=str(subject),
        reason=reason,
        details=details,
    )
    if isinstance(subject, models.Model):
        event.subject_type, event.subject_id = subject._meta.label_lower, str(subject.pk)
    if request := origin.get():
        event.request_id, event.address = request
    event.save()
    return event


def save(
    kind: str,
    subject: Tracked,
    *,
    actor: "User",
    member: "Member | None" = None,
    reason: str = "",
    **details: object,
) -> None:
    """Save a record with its history, and log the event. With no reason, the kind stands in."""
    subject.save_as(actor, reason or kind)
    record(kind, actor=actor, subject=subject, member=member, reason=reason, **details)


def record_look(request: HttpRequest, subject: models.Model | None = None) -> None:
    """Log that staff opened something that shows who quoted for the curve."""
    # A page that reloads itself is logged once a minute, and not at each reload.
    looks = Event.objects.filter(kind="curve.looked", actor=user_of(request))
    recent = looks.filter(details__page=request.path, at__gt=clock.now() - timedelta(minutes=1))
    if "HX-Request" in request.headers and recent.exists():
        return
    record("curve.looked", actor=user_of(request), subject=subject or "", page=request.path)
