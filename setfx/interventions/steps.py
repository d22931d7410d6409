from datetime import datetime, timedelta

from django.db import transaction

from setfx.interventions import services, waiting
from setfx.schedule.health import is_time_for
from setfx.schedule.registry import every_tick

EVERY = timedelta(seconds=5)


@every_tick
def tend_what_waits(now: datetime) -> None:
    if is_time_for("waiting", EVERY):
        services.lapse_what_is_impossible()
        with transaction.atomic():
            waiting.tell_of_circulars()
