from django.utils.translation import gettext_lazy as _

from setfx.circulars import kinds
from setfx.circulars.registry import Parameter

TRM_HOURS = Parameter(
    "trm_hours",
    "07:30-13:00",
    kinds.hours,
    _("When a trade must be executed to count in the indicative TRM."),
    title=_("Hours of the indicative TRM"),
)
