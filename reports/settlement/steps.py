from datetime import datetime, timedelta

from django.urls import reverse

from reports.settlement.rates import fixings_warning
from setfx.core.roles import Role
from setfx.notices.services import notify, people
from setfx.schedule.days import current_day
from setfx.schedule.registry import every


@every(timedelta(seconds=20), "fixings")
def watch_the_fixings(now: datetime) -> None:
    """Tell the operators as a business day opens and as it ends, while a rate is missing."""
    day = current_day(now)
    if day.is_business_day and now >= day.opens_at and (warning := fixings_warning(now)):
        topic = f"fixings {day} {now >= day.ends_at}"
        notify(people(None, Role.OPERATOR), warning, topic=topic, url=reverse("trm"))
