"""A circular's way from draft to publication."""

from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from setfx.audit import services as audit
from setfx.circulars import providers, selectors, signals
from setfx.circulars.models import Circular
from setfx.circulars.services import vetting
from setfx.circulars.services.drafts import locked
from setfx.core import clock, locks
from setfx.core.periods import date_of
from setfx.core.refusals import BadInput, Refusal, cause_of
from setfx.core.sql import is_outage
from setfx.core.validation import require_reason
from setfx.members import second_person
from setfx.members.models import User

_Stage = Circular.Stage


@transaction.atomic
def open_for_comments(*, circular: Circular, until: date, actor: User) -> Circular:
    circular = locked(circular, actor, _Stage.DRAFT)
    if circular.is_imported:
        raise Refusal("imported", _("An imported circular takes no comments."))
    least = max(clock.today(), circular.comments_until or date.min)
    if not least <= until < circular.effective_on:
        problem = _("Comments can end on %(date)s at the earliest, and before it comes into force.")
        raise BadInput("bad_date", problem, field="until", date=least)
    after = until + timedelta(days=1)
    too_soon = [*vetting.heading(circular, after), providers.too_little_notice(circular, after)]
    for refusal in filter(None, too_soon):
        problem = _("It could not be published before %(date)s. %(why)s")
        raise BadInput("bad_date", problem, field="until", date=after, why=refusal.message)
    circular.comments_until = until
    audit.save("circular.opened", circular, actor=actor)
    signals.opened_for_comments.send(Circular, circular=circular)
    return circular


def approval_refusal(circular: Circular, actor: User) -> Refusal | None:
    if actor.pk == circular.author_id:
        return Refusal("own_draft", _("You drafted this, so another operator has to approve it."))
    if actor.pk == circular.editor_id:
        problem = _(
            "You made the last change. Have a third operator approve it, "
            "or its author save it again."
        )
        return Refusal("own_draft", problem)
    return second_person.refusal(actor, circular, "circular.drafted", "circular.edited")


@transaction.atomic
def approve_circular(*, circular: Circular, actor: User, version: int | None = None) -> Circular:
    """Approve a draft, as a second operator.

    `version` is the one that the approver read. An imported circular enters the library.
    """
    circular = locked(circular, actor, _Stage.DRAFT, version)
    if refusal := approval_refusal(circular, actor):
        raise refusal
    vetting.require(vetting.obstacles(circular, clock.today()))
    circular.stage, circular.approver = _Stage.APPROVED, actor
    audit.save("circular.approved", circular, actor=actor)
    signals.decided.send(Circular, circular=circular, actor=actor, reason="")
    if circular.is_imported:
        circular.stage, circular.entered_at = _Stage.PUBLISHED, clock.now()
        audit.save("circular.imported", circular, actor=actor)
    return circular


@transaction.atomic
def return_to_draft(*, circular: Circular, actor: User, reason: str) -> Circular:
    circular = locked(circular, actor, _Stage.APPROVED)
    require_reason(reason)
    circular.stage, circular.approver, circular.publish_at = _Stage.DRAFT, None, None
    audit.save("circular.returned", circular, actor=actor, reason=reason)
    signals.decided.send(Circular, circular=circular, actor=actor, reason=reason)
    return circular


@transaction.atomic
def discard_draft(*, circular: Circular, actor: User, reason: str) -> Circular:
    circular = locked(circular, actor, _Stage.DRAFT)
    require_reason(reason)
    for draft in filter(None, [circular, selectors.bulletin_of(circular)]):
        draft.stage = _Stage.DISCARDED
        audit.save("circular.discarded", draft, actor=actor, reason=reason)
        signals.decided.send(Circular, circular=draft, actor=actor, reason=reason)
    return circular


@transaction.atomic
def publish_circular(*, circular: Circular, actor: User, at: datetime | None = None) -> Circular:
    """Publish it, with its bulletin: now, or at a time to come."""
    circular = locked(circular, actor, _Stage.APPROVED)
    now = locks.hold_and_stamp(locks.Lock.NEW_DAY)
    if at is None:
        return _publish(circular, actor, now)
    if at <= now:
        raise BadInput("bad_time", _("That time has passed. Leave it empty for now."), field="at")
    _ready(circular, date_of(at))
    circular.publish_at = at
    audit.save("circular.scheduled", circular, actor=actor)
    return circular


def due(now: datetime) -> QuerySet[Circular]:
    scheduled = Circular.objects.filter(stage=_Stage.APPROVED, publish_at__lte=now)
    return scheduled.order_by("publish_at", "id")


@transaction.atomic
def publish_due(*, actor: User) -> None:
    """Publish the circulars whose time has come.

    One that can no longer go out, say after downtime ate its notice, waits for an operator.
    """
    locks.hold(locks.Lock.CALENDAR)
    now = locks.hold_and_stamp(locks.Lock.NEW_DAY)
    for circular in due(now):
        try:
            with transaction.atomic():
                _publish(circular, actor, now)
        except Exception as error:
            if is_outage(error):
                raise
            refusal = Refusal("not_published", "%(why)s", why=cause_of(error))
            circular.refresh_from_db()
            circular.publish_at = None
            audit.save("circular.held", circular, actor=actor, reason=refusal.message)
            signals.publication_failed.send(Circular, circular=circular, refusal=refusal)


def _ready(circular: Circular, on: date) -> list[Circular]:
    if circular.accompanies:
        problem = _("It goes out with its circular. Publish %(circular)s.")
        raise Refusal("goes_with_circular", problem, circular=circular.accompanies)
    vetting.require(vetting.obstacles(circular, on))
    vetting.require(vetting.bulletin_obstacles(circular, on))
    return [circular, *filter(None, [selectors.bulletin_of(circular)])]


def _publish(circular: Circular, actor: User, now: datetime) -> Circular:
    """Number and publish a circular.

    The caller holds both locks, so numbers have no gaps and no day is planned without it.
    """
    for each in _ready(circular, now.date()):
        each.stage, each.number = _Stage.PUBLISHED, vetting.next_number(each.kind)
        each.published_on, each.entered_at = now.date(), clock.now()
        audit.save("circular.published", each, actor=actor)
        signals.published.send(Circular, circular=each)
    return circular
