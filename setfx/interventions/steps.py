from datetime import datetime, timedelta

from django.db import transaction

from setfx.interventions import services, waiting
from setfx.interventions.models import Intervention
from setfx.schedule.registry import every, whenever

EVERY = timedelta(seconds=5)


@every(EVERY, "waiting")
@whenever(lambda now: Intervention.objects.filter(status=Intervention.Status.PROPOSED))
def tend_what_waits(now: datetime) -> None:
    services.lapse_what_is_impossible()


@every(EVERY, "drafts")
@whenever(waiting.drafts_to_approve)
@transaction.atomic
def tell_of_drafts(now: datetime) -> None:
    waiting.tell_of_circulars()
