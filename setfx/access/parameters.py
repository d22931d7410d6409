from django.utils.translation import gettext_lazy as _

from setfx.circulars import kinds
from setfx.circulars.law import values_on
from setfx.circulars.registry import Parameter
from setfx.core import clock
from setfx.members import providers

STAFF_CREDENTIALS = Parameter(
    "staff_credentials",
    "announced",
    kinds.one_of("announced", "accepted"),
    _(
        "Whether a key or password that staff make for someone else works at once, or "
        "only when its owner or their administrator accepts it."
    ),
    title=_("Credentials made by staff"),
    choices={"announced": _("Work at once"), "accepted": _("Must be accepted")},
)


@providers.is_acceptance_required.fill
def _is_acceptance_required() -> bool:
    return STAFF_CREDENTIALS.of(values_on(clock.today())) == "accepted"
