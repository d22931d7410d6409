from datetime import timedelta
from functools import partial

from django.utils.translation import gettext_lazy as _

from reports.closing import ALLOWANCE, last_annulment
from reports.figures import store
from reports.flat_file.services import seal_files
from setfx.schedule.registry import Step

_AFTER = ("end_session", "final_curve", "preliminary_curve")
PATIENCE = timedelta(minutes=20)
"""How long the day's reports and files wait for a step that is stuck. The seal follows them."""


_closing = partial(
    Step,
    due=last_annulment,
    patience=PATIENCE,
    is_repeatable=True,
    closes_the_books=True,
    awaits_requests=True,
    allowance=ALLOWANCE,
)
_closing(
    store.STEP,
    _("The day's reports are built"),
    run=lambda day, actor: store.build(day),
    after=_AFTER,
)
_closing(
    "seal_files", _("The flat files are sealed"), run=seal_files, after=(*_AFTER, "build_reports")
)
