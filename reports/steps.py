from datetime import timedelta
from functools import partial

from django.utils.translation import gettext_lazy as _

from reports.closing import last_annulment
from reports.figures import store
from reports.flat_file.services import seal_files
from setfx.core import locks
from setfx.members.models import User
from setfx.schedule.models import Day
from setfx.schedule.registry import Step

_AFTER = ("end_session", "final_curve", "preliminary_curve")
PATIENCE = timedelta(minutes=20)
"""How long the day's reports and files wait for a step that is stuck. The seal follows them."""


def _build_reports(day: Day, actor: User) -> None:
    locks.hold(locks.Lock.CREDIT)  # an annulment received in time is now stored
    store.build(day)


def _seal_files(day: Day, actor: User) -> None:
    locks.hold(locks.Lock.CREDIT)  # the reports may have been given up on
    seal_files(day, actor)


_closing = partial(
    Step, due=last_annulment, patience=PATIENCE, is_repeatable=True, closes_the_books=True
)
_closing(store.STEP, _("The day's reports are built"), run=_build_reports, after=_AFTER)
_closing(
    "seal_files", _("The flat files are sealed"), run=_seal_files, after=(*_AFTER, "build_reports")
)
