"""Members get some business days' notice of a change to how limits work."""

from datetime import date

from django.utils.translation import gettext as _

from limits.parameters import NOTICE_DAYS
from setfx.circulars import providers
from setfx.circulars.law import values_on
from setfx.circulars.models import Circular
from setfx.circulars.selectors import changes_limits
from setfx.core.refusals import BadInput
from setfx.fx.business_days import ONE_DAY
from setfx.schedule.days import calendar


@providers.too_little_notice.fill
def _too_little_notice(circular: Circular, on: date) -> BadInput | None:
    if not changes_limits(circular):
        return None
    days, openings = NOTICE_DAYS.of(values_on(on)), calendar()
    earliest, counted = on, 0
    while counted < days:
        earliest += ONE_DAY
        opening = openings.opening(earliest)
        counted += opening.spot or opening.next_day
    if circular.effective_on >= earliest:
        return None
    return BadInput(
        "too_little_notice",
        _(
            "A change to how limits work needs %(days)s business days' notice. "
            "Published on %(on)s, it can come into force from %(earliest)s."
        ),
        field="effective_on",
        parameter=NOTICE_DAYS.name,
        days=days,
        on=on,
        earliest=earliest,
    )
