from datetime import datetime

from setfx.core import broker, locks
from setfx.imports import fetching, tasks
from setfx.imports.models import Import
from setfx.schedule.registry import whenever


@whenever(lambda now: Import.objects.filter(status=Import.Status.QUEUED))
def start_imports(now: datetime) -> None:
    if not locks.is_held(locks.Lock.IMPORT):
        broker.offer(tasks.run_imports)


@whenever(lambda now: fetching.due())
def fetch_the_official_trm(now: datetime) -> None:
    broker.offer(tasks.fetch_rates)
