"""Figures for Prometheus. They are read from the database, so every web process gives the same."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import time
from typing import Any

from django.db.models import Count, Min
from django.db.models.functions import Now
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from redis import RedisError
from rest_framework.request import Request

from curves.mailbox.health import mailbox_trouble, own_mailbox
from curves.mailbox.models import Letter
from matching.models import Command
from reports.integrity.models import Verification
from reports.settlement.rates import missing_fixings
from setfx.audit.models import Seal
from setfx.core import broker, clock, locks, peaks
from setfx.core.periods import moment
from setfx.core.roles import STAFF_ROLES
from setfx.notices.models import Mail
from setfx.schedule import health
from setfx.schedule.models import Leftover, Owed, StepRun
from setfx.web.api.views import Endpoint

_QUEUES = ("steps", "engine", "outbound")


def _gauge(name: str, meaning: str, values: Any, label: str = "") -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(f"setfx_{name}", meaning, labels=[label] if label else [])
    for key, value in values.items() if label else [("", values)]:
        gauge.add_metric([key] if label else [], value)
    return gauge


class _Venue(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        now = clock.now()
        health.store_peaks()
        well = {name: state in health.WELL for name, state in health.check().items()}
        yield _gauge("up", "Whether a process is alive, or rightly idle.", well, "process")

        inbox = Command.objects.filter(is_waiting=True, day=now.date(), day__opens_at__lte=now)
        waiting = inbox.aggregate(count=Count("id"), age=Now() - Min("stored_at"))
        lag = waiting["age"].total_seconds() if waiting["age"] else 0
        yield _gauge("engine_lag_seconds", "How long the oldest command has waited.", lag)

        depths = {"inbox": waiting["count"], "mail": Mail.objects.waiting().count()}
        depths["follow_ups"] = Owed.objects.count()
        with suppress(RedisError):
            depths |= {queue: broker.client().llen(queue) for queue in _QUEUES}
        yield _gauge("queue_depth", "Commands, e-mails or tasks that are waiting.", depths, "queue")

        failed_mail = Mail.objects.failed().count()
        yield _gauge("mail_failed", "E-mails given up on, that wait for an operator.", failed_mail)
        meaning = "Whether requests went uncounted, and so unlimited, in the last minute."
        yield _gauge("rate_limits_off", meaning, health.counter_fails())
        meaning = "How long one session has kept trading waiting."
        blocker = locks.blocker()
        blocking = {blocker.process.partition("@")[0]: blocker.seconds or 0} if blocker else {}
        yield _gauge("blocked_seconds", meaning, blocking, "process")
        meaning = "The longest hold of the market's lock, in the last five minutes."
        yield _gauge("lock_hold_seconds", meaning, health.longest(peaks.LOCK_HELD))
        meaning = "The longest that a request waited for its turn, in the last five minutes."
        yield _gauge("turn_wait_seconds", meaning, health.longest(peaks.TURN_AWAITED))

        undone = StepRun.objects.exclude(status=StepRun.Status.DONE).filter(due_at__lte=now)
        runs = [*StepRun.objects.filter(day=now.date(), status=StepRun.Status.DONE), *undone]
        late = {run.name: ((run.finished_at or now) - run.due_at).total_seconds() for run in runs}
        meaning = "How long after it was due a step was done today, or has been waiting."
        yield _gauge("step_lateness_seconds", meaning, late, "step")
        failed = sum(run.status == StepRun.Status.FAILED for run in runs)
        yield _gauge("steps_failed", "Steps that wait for an operator.", failed)

        leftovers = Leftover.objects.filter(state=Leftover.State.OPEN).count()
        yield _gauge("leftovers", "What steps set aside, and nobody has mended.", leftovers)
        if own_mailbox():
            yield _gauge(
                "mailbox_up", "Whether the mailbox for quotes is read.", not mailbox_trouble()
            )
        held = Letter.objects.filter(
            status=Letter.Status.HELD, received_at__gte=moment(now.date(), time.min)
        )
        missing = len(missing_fixings(now))
        yield _gauge("fixings_missing", "Days whose official TRM some NDF waits for.", missing)
        yield _gauge("letters_held", "Today's e-mails with quotes that are held.", held.count())
        if seal := Seal.objects.first():
            age = (now - seal.at).total_seconds()
            yield _gauge("seal_age_seconds", "Time since the last seal.", age)
        if verified := Verification.objects.exclude(finished_at=None).first():
            yield _gauge("faults", "What the last verification found.", len(verified.faults))


@extend_schema(exclude=True)
class Metrics(Endpoint):
    readers = STAFF_ROLES

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)

    def get(self, request: Request) -> HttpResponse:
        return HttpResponse(generate_latest(_Venue()), content_type=CONTENT_TYPE_PLAIN_0_0_4)
