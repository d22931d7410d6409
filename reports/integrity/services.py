"""Seals each day, and verifies the whole record."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import partial
from itertools import islice

from django.db import transaction
from django.urls import reverse

from reports.integrity import recomputing
from reports.integrity.models import Verification
from reports.integrity.rotation import Period, periods_for
from setfx.audit import checks, seals
from setfx.audit import services as audit
from setfx.audit.checks import Faults
from setfx.audit.models import tracked_models
from setfx.core import clock, locks
from setfx.core.display import in_each_language
from setfx.core.roles import SUPERVISORS, Role
from setfx.core.sql import is_outage
from setfx.core.words import Message
from setfx.core.words import noop as _
from setfx.members.access import require_role
from setfx.members.models import SYSTEM, User
from setfx.notices.services import mail, notify, people
from setfx.schedule.models import Day, Leftover, StepRun
from setfx.schedule.registry import STEPS, NotYet

logger = logging.getLogger(__name__)

SEAL_STEP, LAST_SEAL_STEP = "seal_day", "seal_rest"
MOST_FAULTS = 100
"""Reported by one check. A wholesale change would otherwise name every row."""
_ALL_OF_TIME = (Period(),)

Check = Callable[[], Faults]
FURTHER_CHECKS: list[Check] = []
"""Those of the apps that stand above this one."""


def close_day(day: Day, actor: User) -> None:
    """Seal the day, whatever is still undone, and send compliance the seal and a list of that."""
    locks.hold(locks.Lock.SEAL)
    undone = day.steps.exclude(status=StepRun.Status.DONE)
    steps = list(undone.filter(name__in=STEPS[SEAL_STEP].after))
    if steps:
        audit.record("day.sealed_unfinished", actor=actor, subject=str(day), count=len(steps))
        StepRun.objects.create(day=day, name=LAST_SEAL_STEP, due_at=clock.now())
    _seal_and_mail(day, steps, closes=day.date)


def seal_the_rest(day: Day, actor: User) -> None:
    """Seal what was done for a day after its own seal."""
    locks.hold(locks.Lock.SEAL)
    audit.record("day.finished", actor=actor, subject=str(day))
    _seal_and_mail(day, [], closes=None)


def _seal_and_mail(day: Day, steps: list[StepRun], closes: date | None) -> None:
    try:
        seal = seals.seal(closes=closes)
    except seals.Busy:
        raise NotYet from None
    text = _(
        "The seal of %(date)s. Keep this e-mail: with it, the command "
        "“setfx verify --seal %(seal)s” shows that nothing up to that day has changed."
    )
    news = Message(text, date=day.date, seal=seal)
    if undone := [*steps, *day.leftovers.filter(state=Leftover.State.OPEN)]:
        news = Message(_("%(seal)s Still undone: %(undone)s."), seal=news, undone=undone)
    mail(people(None, Role.COMPLIANCE), news, url=reverse("verification"))


def all_checks(
    copies: Iterable[tuple[int, str]], periods: Sequence[Period] = _ALL_OF_TIME
) -> list[Check]:
    """List the checks of some periods' days and seals, and those that belong to no day."""
    found: list[Check] = []
    closings = checks.closing_seals()
    for period in periods:
        stretch = period.seals()
        found.append(partial(checks.chain, copies if stretch.last is None else (), stretch))
        found += [
            partial(checks.table, m, stretch, closings) for m in seals.sealed_models().values()
        ]
    found += [recomputing.attachments, *FURTHER_CHECKS]
    found += [partial(checks.against_history, model) for model in tracked_models()]
    for on in (day for period in periods for day in period.days()):
        found += [partial(recomputing.day_of_trading, on), partial(recomputing.curves_of, on)]
    return found


def run_check(check: Check) -> list[Message]:
    """Run one check, and give its faults.

    A record that was tampered with may hold anything, and must not stop the other checks.
    """
    try:
        return list(islice(check(), MOST_FAULTS))
    except Exception as error:
        if is_outage(error):
            raise
        logger.exception("A check failed")
        return [Message(_("A check could not finish: %(error)s"), error=repr(error))]


@transaction.atomic
def ask_verification(*, actor: User, seal: str = "", may_rotate: bool = False) -> Verification:
    """Queue a verification. A request that adds nothing to one still waiting is that one."""
    if actor.username != SYSTEM:
        require_role(actor, *SUPERVISORS)
    copies = [list(copy) for copy in checks.read_seals(seal)] if seal else []
    terms = {"copies": copies, "may_rotate": may_rotate}
    waiting = Verification.objects.filter(finished_at=None, total=0, **terms).first()
    verification = waiting or Verification.objects.create(
        asked_by=actor, asked_at=clock.now(), **terms
    )
    audit.record("verification.asked", actor=actor, subject=verification)
    return verification


def verify_waiting() -> None:
    """Run the oldest verification that waits.

    If its worker dies, the lock goes with it and a later tick starts the run again.
    """
    with _sole_run() as is_sole:
        if is_sole and (run := Verification.objects.filter(finished_at=None).last()):
            periods = periods_for(run)
            run.older_from, run.older_to = periods[0] if periods[1:] else (None, None)
            to_do, faults = all_checks(run.copies, periods), []
            for done, check in enumerate(to_do):
                Verification.objects.filter(pk=run.pk).update(done=done, total=len(to_do))
                faults += run_check(check)
            _finish(run, len(to_do), faults)


@contextmanager
def _sole_run() -> Iterator[bool]:
    is_sole = locks.claim(locks.Lock.VERIFICATION)
    try:
        yield is_sole
    finally:
        if is_sole:
            locks.release(locks.Lock.VERIFICATION)


@transaction.atomic
def _finish(run: Verification, total: int, faults: list[Message]) -> None:
    run.done = run.total = total
    run.finished_at, run.faults = clock.now(), [in_each_language(f) for f in faults[:1000]]
    run.save()
    if faults:
        audit.record(
            "verification.failed", actor=User.objects.system(), subject=run, count=len(faults)
        )
        news = Message(
            _("The record has been tampered with, or is damaged. %(first)s"), first=faults[0]
        )
        notify(people(None, *SUPERVISORS), news, topic=f"verify {run}", url=reverse("verification"))
