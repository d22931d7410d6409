from datetime import datetime

from setfx.circulars.services.publishing import due
from setfx.circulars.tasks import publish_due
from setfx.core import broker
from setfx.schedule.registry import every_tick


@every_tick
def publish_circulars(now: datetime) -> None:
    if due(now).exists():
        broker.offer(publish_due)
