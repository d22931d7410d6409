from datetime import datetime
from functools import lru_cache

from django.urls import reverse

from reports.settlement.rates import fixings_warning
from setfx.core.roles import Role
from setfx.notices.services import notify, people
from setfx.schedule.days import current_day
from setfx.schedule.registry import every_tick


@every_tick
def watch_the_fixings(now: datetime) -> None:
    _warn_once(now.replace(second=0, microsecond=0))


@lru_cache(1)
def _warn_once(minute: datetime) -> None:
    """Tell the operators as a business day opens and as it ends, while a rate is missing."""
    day = current_day(minute)
    if day.is_business_day and minute >= day.opens_at and (warning := fixings_warning(minute)):
        topic = f"fixings {day} {minute >= day.ends_at}"
        notify(people(None, Role.OPERATOR), warning, topic=topic, url=reverse("trm"))
