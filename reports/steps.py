from datetime import datetime, timedelta

from django.utils.translation import gettext_lazy as _

from matching.parameters import ANNULMENT_MINUTES
from reports.figures import store
from reports.flat_file.services import seal_files
from setfx.core import locks
from setfx.members.models import User
from setfx.schedule.models import Day
from setfx.schedule.registry import Step

_AFTER = ("end_session", "final_curve", "preliminary_curve")


def last_annulment(day: Day) -> datetime:
    """Nothing can happen to the day's trades after this, other than a split on a later day."""
    return day.ends_at + timedelta(minutes=day.value(ANNULMENT_MINUTES))


def _build_reports(day: Day, actor: User) -> None:
    locks.hold(locks.Lock.CREDIT)  # an annulment received in time is now stored
    store.build(day)


Step("build_reports", _("The day's reports are built"), last_annulment, _build_reports, _AFTER)
Step(
    "seal_files",
    _("The flat files are sealed"),
    last_annulment,
    seal_files,
    (*_AFTER, "build_reports"),
)
