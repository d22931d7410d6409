"""What the frame around every page needs: the menu, the clock and the day's phase."""

from datetime import datetime
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _

from curves import parameters as curve
from setfx.circulars.selectors import to_acknowledge
from setfx.core import clock
from setfx.core.roles import user_of
from setfx.core.tables import Badge
from setfx.members.models import User
from setfx.notices.models import Notice
from setfx.portal.menu import menu_for
from setfx.schedule.days import current_day
from setfx.schedule.models import Market
from setfx.schedule.selectors import market_states


def shell(request: HttpRequest) -> dict[str, Any]:
    """Templates call these only if they use them, so a fragment pays for none."""
    user = user_of(request) if request.user.is_authenticated else None
    return {
        "menu": lambda: menu_for(user),
        "venue_clock": lambda: _clock(user),
        "to_acknowledge": lambda: list(to_acknowledge(user.member)) if user and user.member else [],
    }


def _clock(user: User | None) -> dict[str, Any]:
    now = clock.now()
    unread = user and Notice.objects.filter(user=user, is_read=False, at__date=now.date())
    return {"now": now, "phases": _phases(now), "notice": unread and unread.first()}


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
