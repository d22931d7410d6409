"""Runs the day's steps: each exactly once, however late, and however often it is asked for."""

import logging
from datetime import datetime, timedelta

from django.db import transaction
from django.utils.translation import gettext as _

from setfx.audit import services as audit
from setfx.core import clock, in_hand
from setfx.core.connection import at_work
from setfx.core.display import show
from setfx.core.market_lock import Overtaken
from setfx.core.refusals import Refusal, cause_of
from setfx.core.roles import Role
from setfx.core.sql import is_outage
from setfx.members.access import require_role
from setfx.members.models import User
from setfx.schedule import presence
from setfx.schedule.models import StepRun
from setfx.schedule.registry import LATE_AFTER, STEPS, NotYet
from setfx.schedule.signals import step_troubled

logger = logging.getLogger(__name__)

ATTEMPTS = 3
"""After this many failures in a row, a step waits for an operator."""


CATCHING_UP = timedelta(seconds=30)
"""After an outage every step is overdue. None is given up on until it has had this long."""


def ready_steps(now: datetime) -> list[StepRun]:
    """Find what is due and waits for nothing else, oldest first, whatever its date."""
    undone = StepRun.objects.exclude(status=StepRun.Status.DONE).order_by("due_at", "id")
    due = list(undone.filter(due_at__lte=now))
    blocking = {(run.day_id, run.name) for run in due}
    ready, impatient = [], []
    for run in (run for run in due if run.status == StepRun.Status.PENDING):
        step = STEPS[run.name]
        if not any((run.day_id, name) in blocking for name in step.after):
            ready.append(run)
        elif step.patience and now >= run.due_at + step.patience:
            impatient.append(run)
    for run in impatient:
        # With nothing of its day able to run, all that it waits for is behind a failed step.
        if all(other.day_id != run.day_id for other in ready) or _is_stalled(run, now):
            ready.append(run)
    return ready


def _is_stalled(run: StepRun, now: datetime) -> bool:
    """Say whether its day's steps have been tried for a while, and none has finished."""
    since = now - CATCHING_UP
    progress = StepRun.objects.filter(day=run.day_id, finished_at__gt=since)
    return presence.has_ticked_since(since, now) and not progress.exists()


@transaction.atomic
def run_step(step_id: int) -> None:
    pending = StepRun.objects.filter(pk=step_id, status=StepRun.Status.PENDING)
    began = clock.now()
    pending = pending.filter(due_at__lte=began)  # it may have been put later since the tick
    run = pending.select_for_update(skip_locked=True).first()
    if run is None or (STEPS[run.name].awaits_requests and in_hand.any_from_before(run.due_at)):
        return
    system = User.objects.system()
    try:
        with at_work(), transaction.atomic():
            STEPS[run.name].run(run.day, system)
    except (NotYet, Overtaken):
        return
    except Exception as error:
        if is_outage(error):
            raise  # not the step's fault: it stays pending
        logger.exception("Step %s failed", run)
        _fail(run, error, system)
    else:
        _finish(run, began, system)
    run.save()


@transaction.atomic
def retry_step(*, run: StepRun, actor: User) -> StepRun:
    require_role(actor, Role.OPERATOR)
    run = StepRun.objects.select_for_update().get(pk=run.pk)
    if run.status != StepRun.Status.FAILED:
        raise Refusal("not_failed", _("Only a step that has failed can be retried."))
    run.status, run.failures = StepRun.Status.PENDING, 0
    run.save()
    audit.record("step.retried", actor=actor, subject=run)
    return run


def _finish(run: StepRun, began: datetime, system: User) -> None:
    run.status, run.finished_at, run.error = StepRun.Status.DONE, clock.now(), ""
    step = STEPS[run.name]
    # Waiting for a step that was itself on time makes no other late.
    earlier = StepRun.objects.filter(day=run.day_id, name__in=step.after, late=False)
    ready = max(filter(None, [run.due_at, *earlier.values_list("finished_at", flat=True)]))
    run.late = began - ready > LATE_AFTER or run.finished_at - run.due_at > step.allowance
    audit.record("step.done", actor=system, subject=run, late=run.late)
    if run.late:
        step_troubled.send(StepRun, run=run)


def _fail(run: StepRun, error: Exception, system: User) -> None:
    run.failures += 1
    run.error = show(cause_of(error))
    if run.failures >= ATTEMPTS:
        run.status = StepRun.Status.FAILED
        audit.record("step.failed", actor=system, subject=run, error=run.error)
        step_troubled.send(StepRun, run=run)
