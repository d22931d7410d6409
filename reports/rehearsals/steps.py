from datetime import datetime

from reports.rehearsals import tasks
from reports.rehearsals.models import Rehearsal
from setfx.core import broker, locks
from setfx.schedule.registry import every_tick


@every_tick
def start_rehearsals(now: datetime) -> None:
    waiting = Rehearsal.objects.filter(finished_at=None)
    if waiting.exists() and not locks.is_held(locks.Lock.REHEARSAL):
        broker.offer(tasks.rehearse)
