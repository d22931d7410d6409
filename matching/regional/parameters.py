from django.utils.translation import gettext_lazy as _

from setfx.circulars import kinds
from setfx.circulars.registry import Parameter

AMOUNT = Parameter(
    "regional_amount",
    "250000-20000000",
    kinds.whole_range(1, 10**10),
    _("The least and the most, in USD, for which a regional quote can be asked."),
    by_bulletin=True,
    title=_("Amount of a regional request"),
)
SECONDS = Parameter(
    "regional_seconds",
    "60",
    kinds.whole(5, 3600),
    _("Seconds after which a regional request lapses."),
    by_bulletin=True,
    title=_("Life of a regional request"),
)
