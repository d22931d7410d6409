"""Members' comments and acknowledgements, and the operators' side of them."""

from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from setfx.audit import services as audit
from setfx.circulars import selectors, signals
from setfx.circulars.models import Acknowledgement, Circular, Comment
from setfx.core import clock, locks
from setfx.core.refusals import BadInput, Refusal
from setfx.core.roles import MEMBER_ROLES, Role
from setfx.members.access import own_member, require_role
from setfx.members.models import User

LONGEST_COMMENT = 5000


@transaction.atomic
def comment_on(*, circular: Circular, text: str, actor: User) -> Comment:
    require_role(actor, *MEMBER_ROLES)
    _require_text(text, "text")
    now = clock.received()
    locks.hold(locks.Lock.CALENDAR)
    still_open = Circular.objects.filter(stage=Circular.Stage.DRAFT, comments_until__gte=now.date())
    if not still_open.filter(pk=circular.pk).exists():
        raise Refusal("comments_closed", _("It is not open for comments."))
    comment = Comment(circular=circular, member=own_member(actor), author=actor, at=now, text=text)
    audit.save("comment.made", comment, actor=actor)
    return comment


@transaction.atomic
def answer_comment(
    *, comment: Comment, answer: str, actor: User, version: int | None = None
) -> Comment:
    require_role(actor, Role.OPERATOR)
    _require_text(answer, "answer")
    comment = Comment.objects.select_for_update().get(pk=comment.pk)
    comment.require_version(version)
    comment.answer = answer
    audit.save("comment.answered", comment, actor=actor, member=comment.member)
    signals.answered.send(Comment, comment=comment)
    return comment


class Acknowledged(NamedTuple):
    acknowledgement: Acknowledgement
    is_new: bool


@transaction.atomic
def acknowledge(*, circular: Circular, actor: User) -> Acknowledged:
    """Acknowledge a circular. One person does it for the member. Doing it again is no error."""
    require_role(actor, *MEMBER_ROLES)
    _require_acknowledgeable(circular)
    given, is_new = Acknowledgement.objects.get_or_create(
        circular=circular, member=own_member(actor), defaults={"user": actor, "at": clock.now()}
    )
    if is_new:
        audit.record("circular.acknowledged", actor=actor, subject=circular)
    return Acknowledged(given, is_new)


@transaction.atomic
def remind_members(*, circular: Circular, actor: User) -> int:
    require_role(actor, Role.OPERATOR)
    _require_acknowledgeable(circular)
    members = [member for member, given in selectors.acknowledgements(circular) if not given]
    audit.record("circular.reminded", actor=actor, subject=circular)
    signals.reminded.send(Circular, circular=circular, members=members)
    return len(members)


def _require_acknowledgeable(circular: Circular) -> None:
    if not circular.is_published or circular.is_imported:
        problem = _("Only what this venue has published is acknowledged.")
        raise Refusal("nothing_to_acknowledge", problem)


def _require_text(text: str, field: str) -> None:
    if not text.strip() or len(text) > LONGEST_COMMENT:
        problem = _("Write something, in up to %(most)s characters.")
        raise BadInput("bad_text", problem, field=field, most=LONGEST_COMMENT)
