from typing import Any

from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _

from setfx.circulars import kinds
from setfx.circulars.law import values_on
from setfx.circulars.registry import Parameter
from setfx.core import clock
from setfx.members.signals import acceptance_asked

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


@receiver(acceptance_asked)
def _is_acceptance_required(**_signal: Any) -> bool:
    return STAFF_CREDENTIALS.of(values_on(clock.today())) == "accepted"
