"""What a demo adds to pages. In a real venue it adds nothing."""

from datetime import datetime
from itertools import groupby
from typing import Any

from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext as _

from setfx.core import clock
from setfx.core.models import is_demo
from setfx.demo import cast
from setfx.schedule.days import current_day, next_business_day


def demo(request: HttpRequest) -> dict[str, Any]:
    return {
        "demo": SimpleLazyObject(lambda: {"logins": _logins} if is_demo() else {}),
        "clock_stops": _stops,
    }


def _logins() -> list[tuple[str | None, list[cast.Login]]]:
    return [(code, list(group)) for code, group in groupby(cast.LOGINS, lambda u: u.member)]


def _stops() -> list[tuple[datetime, str]]:
    """List where an operator can send the clock: each step still to come, then the next day."""
    now = clock.now()
    coming = groupby(current_day(now).steps.filter(due_at__gt=now), lambda run: run.due_at)
    stops = [(at, str(list(runs)[-1].get_name_display())) for at, runs in coming]
    tomorrow = next_business_day(now.date())
    return [*stops, (tomorrow.market_opens_at or tomorrow.opens_at, _("Next business day"))]
