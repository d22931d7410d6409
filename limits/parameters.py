from django.utils.translation import gettext_lazy as _

from setfx.circulars import kinds
from setfx.circulars.registry import Parameter

LOT = Parameter(
    "lot",
    "250000",
    kinds.whole(1, 10**8),
    _("Amounts are multiples of this, in USD."),
    title=_("Lot size"),
)
LIMIT_WARNING = Parameter(
    "limit_warning",
    "80",
    kinds.whole(1, 100),
    _("The percentage of a limit whose use sends a warning to the member's risk users."),
    governs_limits=True,
    title=_("Warning on a limit's use"),
)
NOTICE_DAYS = Parameter(
    "limit_notice_days",
    "2",
    kinds.whole(1, 60),
    _("The business days of notice that a change to how limits work needs."),
    governs_limits=True,
    title=_("Notice of a change to limits"),
)


FORWARD_BASIS = Parameter(
    "forward_limit_basis",
    "daily",
    kinds.one_of("daily", "outstanding"),
    _(
        "What uses a forward limit: that day's trades, or every forward and "
        "swap until it matures, is annulled or is terminated."
    ),
    governs_limits=True,
    title=_("Basis of the forward limit"),
    choices={"daily": _("The day's trades"), "outstanding": _("All that is outstanding")},
)
