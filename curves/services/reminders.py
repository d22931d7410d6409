"""Reminds members of the window, and warns them before they lose their eligibility."""

from django.urls import reverse

from curves import parameters
from curves.selectors.participation import records
from setfx.core import clock
from setfx.core.periods import time_of
from setfx.core.roles import Role
from setfx.core.words import Message
from setfx.core.words import noop as _
from setfx.members.models import Member, Module, User
from setfx.notices.services import notify, people
from setfx.schedule.models import Day

_WARNINGS = {
    1: _("You missed today's quote window. You can miss only one more this month."),
    0: _("You missed today's quote window. Miss another, and your quotes won't count next month."),
    -1: _("You have missed too many quote windows: your quotes won't count next month."),
}


def remind(day: Day) -> None:
    window = parameters.window(day)
    if window and clock.now() in window:  # any later, it would only mislead
        traders = User.objects.filter(
            is_active=True,
            roles__contains=[Role.TRADER],
            member__is_active=True,
            member__is_suspended=False,
            member__modules__contains=[Module.FORWARD],
        )
        message = Message(_("The quote window is open until %(end)s."), end=time_of(window.end))
        notify(traders, message, topic=f"window {day}", url=reverse("quotes"), until=window.end)


def warn_the_absent(day: Day, present: list[Member]) -> None:
    for record in records(day):
        # Near the month's end, "can miss" may run out only because the windows do.
        at_risk = record.can_miss in _WARNINGS and record.can_miss < record.remaining
        if at_risk and record.member not in present:
            told = people(record.member, Role.TRADER, Role.MEMBER_ADMIN)
            message = Message(_WARNINGS[record.can_miss])
            notify(told, message, topic=f"participation {day}", url=reverse("participation"))
