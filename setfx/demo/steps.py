from datetime import datetime

from setfx.core import broker
from setfx.core.models import is_demo
from setfx.demo import robots
from setfx.demo.tasks import play
from setfx.schedule.registry import every_tick


@every_tick
def wake_robots(now: datetime) -> None:
    if is_demo() and robots.active().exists():
        broker.offer(play)
