from datetime import datetime

from django.utils.translation import gettext_lazy as _

from limits.parameters import FORWARD_BASIS
from limits.services import log_applied_changes
from limits.warnings import warn_of_all_outstanding
from setfx.schedule.models import Day
from setfx.schedule.registry import Step

Step(
    "apply_limits",
    _("Waiting limit changes take effect"),
    due=lambda day: day.market_closes_at,
    run=log_applied_changes,
)


def _when_the_basis_changes(day: Day) -> datetime | None:
    if day.value(FORWARD_BASIS) != "outstanding":
        return None
    earlier = Day.objects.filter(date__lt=day.date, market_opens_at__isnull=False)
    last = earlier.order_by("-date").first()
    return day.opens_at if last and last.value(FORWARD_BASIS) == "daily" else None


Step(
    "count_outstanding",
    _("Forward limits start to count what is outstanding"),
    due=_when_the_basis_changes,
    run=warn_of_all_outstanding,
)
