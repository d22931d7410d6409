"""Lets a step set aside what it can't handle and do the rest, and operators mend that later."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.connection import at_work
from setfx.core.display import in_each_language
from setfx.core.refusals import Refusal, cause_of
from setfx.core.roles import Role
from setfx.core.sql import is_outage
from setfx.core.validation import require_reason
from setfx.core.words import Message
from setfx.members.access import require_role
from setfx.members.models import User
from setfx.schedule.models import Day, Leftover
from setfx.schedule.registry import STEPS
from setfx.schedule.signals import part_set_aside

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Part:
    """One piece of a step's work, in the words that an operator will read if it is set aside."""

    day: Day
    step: str
    key: str
    what: Message
    """It goes into notices and e-mails, so it must not say who quoted."""
    remedy: Message

    def stored(self) -> QuerySet[Leftover]:
        return Leftover.objects.filter(day=self.day, step=self.step, key=self.key)


@contextmanager
def attempt(part: Part) -> Iterator[None]:
    """Do one part of a step. If it fails, undo just that part, and set it aside."""
    try:
        with transaction.atomic():
            yield
    except Exception as error:
        if is_outage(error):
            raise
        logger.exception("%s of %s was set aside", part.key, part.step)
        set_aside(part, cause_of(error))
    else:
        for leftover in part.stored().exclude(state=Leftover.State.MENDED):
            leftover.state = Leftover.State.MENDED
            audit.save("leftover.mended", leftover, actor=User.objects.system())


def set_aside(part: Part, cause: Message) -> None:
    """Record a part that a step could not do, and tell the operators.

    If the same part fails again for the same cause, they are not told twice.
    """
    leftover = part.stored().first() or Leftover(
        day=part.day, step=part.step, key=part.key, at=clock.now()
    )
    causes = in_each_language(cause)
    if causes == leftover.causes and leftover.state != Leftover.State.MENDED:
        return
    leftover.whats, leftover.remedies = in_each_language(part.what), in_each_language(part.remedy)
    leftover.causes, leftover.state = causes, Leftover.State.OPEN
    audit.save("leftover.set_aside", leftover, actor=User.objects.system())
    part_set_aside.send(Leftover, leftover=leftover, remedy=part.remedy)


@transaction.atomic
def retry_leftover(*, leftover: Leftover, actor: User) -> Leftover:
    """Have its step do whatever it left undone that day. Its state then says if that worked."""
    leftover = _locked(leftover, actor)
    if not leftover.can_be_retried:
        problem = _("This can't be tried again. %(remedy)s")
        raise Refusal("not_retriable", problem, remedy=leftover.remedy)
    with at_work():
        STEPS[leftover.step].run(leftover.day, User.objects.system())
    audit.record("leftover.retried", actor=actor, subject=leftover)
    return Leftover.objects.get(pk=leftover.pk)


@transaction.atomic
def close_leftover(*, leftover: Leftover, actor: User, reason: str) -> Leftover:
    """Take it off the operators' list, once it has been dealt with in some other way."""
    leftover = _locked(leftover, actor)
    require_reason(reason)
    if leftover.state != Leftover.State.OPEN:
        raise Refusal("already_decided", _("This has already been mended or closed."))
    leftover.state = Leftover.State.CLOSED
    audit.save("leftover.closed", leftover, actor=actor, reason=reason)
    return leftover


def _locked(leftover: Leftover, actor: User) -> Leftover:
    require_role(actor, Role.OPERATOR)
    # The day's row, since a retry takes up all of a step's leftovers.
    Day.objects.select_for_update(no_key=True).get(pk=leftover.day_id)
    return Leftover.objects.get(pk=leftover.pk)
