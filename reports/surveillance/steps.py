from datetime import datetime, timedelta

from django.utils.translation import gettext_lazy as _

from reports.closing import ALLOWANCE, last_annulment
from reports.steps import PATIENCE
from reports.surveillance import services, tasks
from reports.surveillance.selectors import days_mended_for
from setfx.core import broker
from setfx.members.models import User
from setfx.schedule.days import current_day
from setfx.schedule.models import Day
from setfx.schedule.registry import Step, every

EVERY = timedelta(seconds=30)


@every(EVERY, "surveil")
def watch(now: datetime) -> None:
    if current_day(now).is_in_session(now):
        broker.offer(tasks.surveil)


def _surveil(day: Day, actor: User) -> None:
    for on in (*days_mended_for(day), day.date):
        services.surveil(on=on, actor=actor)


Step(
    "surveil",
    _("Surveillance reads the whole day"),
    last_annulment,
    _surveil,
    ("end_session", "final_curve", "preliminary_curve", "build_reports"),
    patience=PATIENCE,
    is_repeatable=True,
    allowance=ALLOWANCE,
)
