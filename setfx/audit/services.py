"""Writes to the audit trail, in the transaction of the change that it tells of."""

from datetime import timedelta
from functools import cache
from itertools import groupby
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.contrib.auth import get_user_model
from django.db import models
from django.dispatch import receiver
from django.http import HttpRequest
from simple_history.signals import post_create_historical_record

from setfx.audit.models import Event, Tracked
from setfx.audit.origin import origin
from setfx.audit.vocabulary import DETAILS, KINDS
from setfx.core import clock, sql
from setfx.core.display import in_each_language, in_this_language, show
from setfx.core.market_lock import at_the_lock
from setfx.core.roles import user_of
from setfx.core.words import Message, excerpt, tokens

if TYPE_CHECKING:
    from setfx.members.models import Member, User

_MOST_WORDS = 300


def record(
    kind: str,
    *,
    actor: "User | None",
    subject: models.Model | str = "",
    member: "Member | None" = None,
    reason: str | Message = "",
    state: Any = None,
    **details: object,
) -> Event:
    """Log an event. `member` is whom it concerns, if that is not the actor's own.

    A subject that is between two members gives their codes as `parties`.
    """
    if kind not in KINDS or details.keys() - DETAILS.keys():
        raise ValueError(f"The audit vocabulary has no words for {kind} with {list(details)}")
    member = member or (actor.member if actor else None)
    names = in_each_language(subject)
    reasons = {}
    if isinstance(reason, Message):
        reasons = {code: excerpt(text, 500) for code, text in in_each_language(reason).items()}
        reason = in_this_language(reasons)
    event = Event(
        at=clock.now(),
        kind=kind,
        actor=actor,
        member=member.code if member else "",
        subject=names[settings.LANGUAGE_CODE],
        subject_names=names if len(set(names.values())) > 1 else {},
        reason=reason,
        reason_names=reasons,
        details=details,
        state_id=state and state.history_id,
    )
    event.key = event.key_issuer = ""
    if actor and (credential := actor.named_credential):
        event.key, event.holders = credential.prefix, credential.holders
        event.key_issuer = credential.issuer if credential.prefix else ""
    others = (code for code in getattr(subject, "parties", ()) if code != event.member)
    event.counterparty = next(others, "")
    if isinstance(subject, models.Model):
        event.subject_type, event.subject_id = subject._meta.label_lower, str(subject.pk)
    if request := origin.get():
        event.request_id, event.address = request
    said: list[object] = [
        _names_of(kind),
        actor,
        event.key,
        *event.holders,
        member,
        *names.values(),
        event.request_id,
        event.address,
    ]
    said += [reason, *reasons.values(), *details.values()]
    said += [getattr(state, f.attname) for f in state.tracked_fields] if state else []
    words = dict.fromkeys(tokens(" ".join(str(part) for part in said if part)))
    event.words = " ".join(list(words)[:_MOST_WORDS])
    event.save()
    return event


def save(
    kind: str,
    subject: Tracked,
    *,
    actor: "User",
    member: "Member | None" = None,
    reason: str | Message = "",
    **details: object,
) -> None:
    """Save a record with its history, and log the event. With no reason, the kind stands in."""
    subject._history_user, subject._change_reason = actor, show(reason) if reason else kind
    subject.version += 1
    try:
        subject.save()
    finally:
        del subject._history_user, subject._change_reason
    state = vars(subject).pop("_last_state")
    record(kind, actor=actor, subject=subject, member=member, reason=reason, state=state, **details)


def save_at_the_lock(
    kind: str,
    subject: Tracked,
    field: str,
    *,
    actor: "User",
    member: "Member | None" = None,
    reason: str = "",
) -> None:
    """Do as `save` for one changed field, but write the row only under the market's lock.

    This is for a row that a cut may change, since slow work must not keep that locked.
    """
    subject.version += 1
    (state,) = type(subject).history.bulk_history_create(
        [subject],
        update=True,
        default_user=actor,
        default_change_reason=reason or kind,
        default_date=clock.now(),
    )
    record(kind, actor=actor, subject=subject, member=member, reason=reason, state=state)
    row = {"id": subject.pk, "version": subject.version, field: getattr(subject, field)}
    at_the_lock(_update, (type(subject), row))


def _update(changes: list[tuple[type[Tracked], sql.Row]]) -> None:
    for (model, _columns), alike in groupby(changes, lambda each: (each[0], each[1].keys())):
        sql.update(model, [row for _model, row in alike])


@receiver(post_create_historical_record)
def _state_kept(instance: Tracked, history_instance: Any, **_signal: Any) -> None:
    if hasattr(instance, "_history_user"):
        vars(instance)["_last_state"] = history_instance
    else:  # saved from a shell, say: the timeline must still show it
        record("record.changed", actor=None, subject=instance, state=history_instance)


def lookers(request: HttpRequest) -> list[str]:
    """Name the staff behind a request: its user, if staff, and any who hold its credential."""
    viewer = user_of(request)
    return [*([] if viewer.member_id else [viewer.username]), *viewer.staff_holders]


def record_look(
    request: HttpRequest, subject: models.Model | None = None, *, is_polled: bool = False
) -> None:
    """Log that staff opened something that shows who quoted for the curve.

    What is polled, as a page that reloads itself is, is logged once a minute.
    """
    viewer = user_of(request)
    for name in lookers(request):
        looker, whose = viewer, {}
        if name != viewer.username:
            looker, whose = (
                get_user_model().objects.get(username=name),
                {"username": viewer.username},
            )
            looker.credential = viewer.credential
        looks = Event.objects.filter(kind="curve.looked", actor=looker, details__page=request.path)
        recent = looks.filter(at__gt=clock.now() - timedelta(minutes=1))
        if not ((is_polled or "HX-Request" in request.headers) and recent.exists()):
            told: dict[str, Any] = {"page": request.path, **whose}
            record(
                "curve.looked", actor=looker, subject=subject or "", member=viewer.member, **told
            )


@cache
def _names_of(kind: str) -> str:
    return " ".join([kind, *in_each_language(KINDS[kind]).values()])
