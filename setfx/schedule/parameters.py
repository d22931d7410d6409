from django.utils.translation import gettext_lazy as _

from setfx.circulars import kinds
from setfx.circulars.registry import Parameter

SPOT_HOURS = Parameter(
    "spot_hours", "08:00-13:00", kinds.hours, _("When Spot trades."), title=_("Spot hours")
)
NEXT_DAY_HOURS = Parameter(
    "next_day_hours",
    "08:00-13:00",
    kinds.hours,
    _("When Next Day trades."),
    title=_("Next Day hours"),
)
REGISTRATION_HOURS = Parameter(
    "registration_hours",
    "07:30-17:00",
    kinds.hours,
    _("When trades made off screen can be registered."),
    title=_("Registration hours"),
)
