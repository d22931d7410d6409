from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.dispatch import receiver
from django.urls import reverse

from setfx.core import broker, clock
from setfx.core.roles import Role
from setfx.core.words import Message
from setfx.core.words import noop as _
from setfx.notices import delivery
from setfx.notices.services import notify, people
from setfx.notices.tasks import deliver_mail
from setfx.schedule.models import Leftover, StepRun
from setfx.schedule.registry import LATE_AFTER, whenever
from setfx.schedule.signals import part_set_aside, step_troubled


def _overdue_steps(now: datetime) -> QuerySet[StepRun]:
    return StepRun.objects.filter(status="pending", due_at__lt=now - LATE_AFTER)


@whenever(_overdue_steps)
def notice_overdue_steps(now: datetime) -> None:
    for run in _overdue_steps(now):
        if run.is_overdue(now):
            tell_operators(run)


@receiver(step_troubled)
def tell_operators(run: StepRun, **_signal: Any) -> None:
    """Tell the operators once of a step's being late, done by then or not, and once of each
    failure.
    """
    values = {"step": run, "due": run.due_at, "error": run.error}
    if run.status == StepRun.Status.FAILED:
        text, topic = _("“%(step)s” has failed, and needs a retry: %(error)s"), clock.now()
    else:
        text, topic = _("“%(step)s” did not run on time. It was due at %(due)s."), run.due_at
    operators, news = people(None, Role.OPERATOR), Message(text, **values)
    notify(operators, news, topic=f"step {run.pk} {topic.timestamp()}", url=reverse("admin:index"))


@receiver(part_set_aside)
def tell_of_leftover(leftover: Leftover, remedy: Message, **_signal: Any) -> None:
    news = Message(
        _("Set aside, and the rest was done: %(what)s. %(remedy)s"), what=leftover, remedy=remedy
    )
    url = reverse("admin:schedule_leftover_change", args=[leftover.pk])
    topic = f"leftover {leftover.pk} {leftover.version}"
    notify(people(None, Role.OPERATOR), news, topic=topic, url=url)


@whenever(lambda now: delivery.due())
def send_mail(now: datetime) -> None:
    if delivery.can_send():
        broker.offer(deliver_mail)
    else:
        delivery.give_up_for_want_of_a_server()
