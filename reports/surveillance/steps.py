from datetime import datetime, timedelta

from django.utils.translation import gettext_lazy as _

from reports.steps import PATIENCE, last_annulment
from reports.surveillance import services, tasks
from setfx.core import broker
from setfx.schedule.days import current_day
from setfx.schedule.health import is_time_for
from setfx.schedule.registry import Step, every_tick

EVERY = timedelta(seconds=30)


@every_tick
def watch(now: datetime) -> None:
    if is_time_for("surveil", EVERY) and current_day(now).is_in_session(now):
        broker.offer(tasks.surveil)


Step(
    "surveil",
    _("Surveillance reads the whole day"),
    last_annulment,
    lambda day, actor: services.surveil(on=day.date, actor=actor),
    ("end_session", "final_curve", "preliminary_curve", "build_reports"),
    patience=PATIENCE,
    is_repeatable=True,
)
