from datetime import datetime

from reports.rehearsals import tasks
from reports.rehearsals.models import Rehearsal
from setfx.core import broker, locks
from setfx.schedule.registry import whenever


@whenever(lambda now: Rehearsal.objects.filter(finished_at=None))
def start_rehearsals(now: datetime) -> None:
    if not locks.is_held(locks.Lock.REHEARSAL):
        broker.offer(tasks.rehearse)
