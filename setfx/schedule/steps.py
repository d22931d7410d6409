from datetime import datetime, timedelta

from setfx.circulars.services.publishing import due
from setfx.circulars.tasks import publish_due
from setfx.core import broker, locks
from setfx.schedule import runner, tasks
from setfx.schedule.follow_ups import FOLLOW_UPS
from setfx.schedule.models import Owed, StepRun
from setfx.schedule.registry import every, whenever


@whenever(lambda now: StepRun.objects.exclude(status="done").filter(due_at__lte=now))
def start_steps(now: datetime) -> None:
    for run in runner.ready_steps(now):
        broker.offer(tasks.run_step, run.pk)


@whenever(lambda now: Owed.objects.all())
def start_follow_ups(now: datetime) -> None:
    for name in set(Owed.objects.values_list("name", flat=True)):
        if not locks.is_held(FOLLOW_UPS[name].lock):
            broker.offer(tasks.follow_up, name)


@whenever(due)
def publish_circulars(now: datetime) -> None:
    broker.offer(publish_due)


@every(timedelta(seconds=2.5), "outbound asked")
def ask_outbound_for_its_pulse(now: datetime) -> None:
    broker.offer(tasks.pulse_outbound, most_waiting=3)
