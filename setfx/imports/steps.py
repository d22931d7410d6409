from datetime import datetime

from setfx.core import broker, locks
from setfx.imports import fetching, tasks
from setfx.imports.models import Import
from setfx.schedule.registry import every_tick


@every_tick
def start_imports(now: datetime) -> None:
    waiting = Import.objects.filter(status=Import.Status.QUEUED)
    if waiting.exists() and not locks.is_held(locks.Lock.IMPORT):
        broker.offer(tasks.run_imports)


@every_tick
def fetch_the_official_trm(now: datetime) -> None:
    if fetching.due().exists():
        broker.offer(tasks.fetch_rates)
