from datetime import datetime

from django.db.models import Exists

from setfx.core import broker
from setfx.core.models import Venue
from setfx.demo import robots
from setfx.demo.tasks import play
from setfx.schedule.registry import whenever


@whenever(lambda now: robots.active().filter(Exists(Venue.objects.filter(is_demo=True))))
def wake_robots(now: datetime) -> None:
    broker.offer(play)
