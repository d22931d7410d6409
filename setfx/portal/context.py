"""What the frame around every page needs: the menu, the clock and the day's phase."""

from datetime import datetime
from typing import Any

from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext as _

from curves import parameters as curve
from matching.selectors.fills import recent_fills
from setfx.core import clock
from setfx.core.letterhead import letterhead
from setfx.core.models import is_practice_copy
from setfx.core.roles import SUPERVISORS, Role, user_of
from setfx.core.tables import Badge
from setfx.members.models import Member, User
from setfx.notices import banner
from setfx.portal.alerts import alerts_for
from setfx.portal.menu import menu_at
from setfx.schedule.days import current_day
from setfx.schedule.models import Market
from setfx.schedule.selectors import market_states
from setfx.web.views import drawn_for


def shell(request: HttpRequest) -> dict[str, Any]:
    """Give every template what the frame needs.

    Templates call these only if they use them, so a fragment pays for none.
    """
    user = user_of(request) if request.user.is_authenticated else None
    return {
        "drawn_for": lambda: drawn_for(request),
        "letterhead": SimpleLazyObject(letterhead),
        "is_practice_copy": SimpleLazyObject(is_practice_copy),
        "menu": SimpleLazyObject(lambda: menu_at(request.path, user)),
        "linked_members": SimpleLazyObject(lambda: _linked_members(user)),
        "venue_clock": lambda: _clock(user),
    }


def _linked_members(user: User | None) -> set[str]:
    """Give the codes that this user's pages draw as links to the members' own pages."""
    is_supervisor = user and user.has_role(*SUPERVISORS)
    return set(Member.objects.values_list("code", flat=True)) if is_supervisor else set()


def _clock(user: User | None) -> dict[str, Any]:
    now = clock.now()
    return {
        "now": now,
        "phases": _phases(now),
        "mark": user and banner.mark(),  # read first, so that no announcement slips in under it
        "alerts": list(alerts_for(user, now)) if user else [],
        "fills": recent_fills(user, now) if user and user.has_role(Role.TRADER) else [],
    }


def _phases(now: datetime) -> list[Badge]:
    day = current_day(now)
    if not day.is_business_day:
        return [Badge(_("No business today"))]
    wording = {
        "open": Badge(_("%(market)s open"), "good"),
        "halted": Badge(_("%(market)s halted"), "bad"),
        "closed": Badge(_("%(market)s closed")),
    }
    phases = [
        Badge(str(wording[state].text) % {"market": Market(market).label}, wording[state].tone)
        for market, state in market_states(day, now).items()
    ]
    if (window := curve.window(day)) and now in window:
        phases.append(Badge(_("Quote window open"), "warn"))
    return phases
