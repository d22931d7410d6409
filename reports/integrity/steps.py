from datetime import datetime, timedelta

from django.utils.translation import gettext_lazy as _

from reports.closing import ALLOWANCE, last_annulment
from reports.integrity import services, tasks
from reports.integrity.models import Verification
from setfx.core import broker, locks
from setfx.members.models import User
from setfx.schedule.models import Day
from setfx.schedule.registry import STEPS, Step, every, whenever

SEAL_EVERY = timedelta(minutes=1)


@every(SEAL_EVERY, "seal")
def seal_what_is_new(now: datetime) -> None:
    broker.offer(tasks.seal)


@whenever(lambda now: Verification.objects.filter(finished_at=None))
def start_verifications(now: datetime) -> None:
    if not locks.is_held(locks.Lock.VERIFICATION):
        broker.offer(tasks.verify)


def _close(day: Day, actor: User) -> None:
    services.close_day(day, actor)
    services.ask_verification(actor=actor, may_rotate=True)


Step(
    services.SEAL_STEP,
    _("The day is sealed, and the record verified"),
    last_annulment,
    _close,
    ("end_session", "final_curve", "preliminary_curve", "build_reports", "seal_files", "surveil"),
    patience=timedelta(minutes=29),  # so that it is done within 30
    allowance=ALLOWANCE,
)
# Planned only by a seal that had to go ahead without some steps.
Step(
    services.LAST_SEAL_STEP,
    _("What the day's seal left undone is sealed"),
    due=lambda day: None,
    run=services.seal_the_rest,
    after=tuple(STEPS),
)
