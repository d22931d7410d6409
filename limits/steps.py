from django.utils.translation import gettext_lazy as _

from limits.services import log_applied_changes
from setfx.schedule.registry import Step

Step(
    "apply_limits",
    _("Waiting limit changes take effect"),
    due=lambda day: day.market_closes_at,
    run=log_applied_changes,
)
