from django.utils.translation import gettext_lazy as _

from setfx.circulars import kinds
from setfx.circulars.registry import Parameter

LOT = Parameter("lot", "250000", kinds.whole(1, 10**8), _("Amounts are multiples of this, in USD."))
LIMIT_WARNING = Parameter(
    "limit_warning",
    "80",
    kinds.whole(1, 100),
    _("The percentage of a limit whose use sends a warning to the member's risk users."),
    governs_limits=True,
)
NOTICE_DAYS = Parameter(
    "limit_notice_days",
    "2",
    kinds.whole(1, 60),
    _("The business days of notice that a change to how limits work needs."),
    governs_limits=True,
)


FORWARD_BASIS = Parameter(
    "forward_limit_basis",
    "daily",
    kinds.one_of("daily", "outstanding"),
    _(
        "What uses a forward limit: daily, that day's trades; or outstanding, every forward and "
        "swap until it matures, is annulled or is terminated."
    ),
    governs_limits=True,
)
