"""Decides whether two acts were two people's. A credential counts as its owner and its holders."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from setfx.audit.models import Event
from setfx.core.refusals import Refusal
from setfx.members.models import User


def refusal(actor: User, subject: models.Model, *kinds: str) -> Refusal | None:
    """Refuse a second act if one person could also have done the first.

    The first act is the subject's latest event of the first kind, which must be there. Further
    kinds are acts that it may never have had, such as an edit. Each act could be the work of its
    user, or of a holder: someone else who knows the key or password that was used.

    Between two members, a credential from before holders were recorded counts as its owner alone:
    staff had issued them to programs that must go on confirming each other's trades.
    """
    is_excused = actor.member and actor.credential and actor.credential.is_inherited
    persons = {actor.username, *(() if is_excused else actor.holders)}
    events = Event.objects.filter(subject_type=subject._meta.label_lower, subject_id=subject.pk)
    for kind in kinds:
        first = events.filter(kind=kind).values_list("actor__username", "holders").first()
        if first is None and kind == kinds[0]:
            problem = _(
                "This takes two people, and the audit trail doesn't say who the first was. "
                "Have it withdrawn and asked for again."
            )
            return Refusal("no_first_act", problem)
        if first and (both := persons & {first[0], *first[1]}):
            problem = _(
                "This takes two people, and %(who)s could have acted on both sides, with a key or "
                "password made for someone else. Use a password that you have changed yourself, "
                "or have somebody else do it."
            )
            return Refusal("same_person", problem, who=sorted(both))
    return None


def require(actor: User, subject: models.Model, *kinds: str) -> None:
    if problem := refusal(actor, subject, *kinds):
        raise problem
