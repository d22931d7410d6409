"""Celery's scheduler, with a heartbeat and without its file on local disk."""

import logging
from typing import Any

from celery import beat
from django.db import Error, connection

from setfx.core import broker
from setfx.schedule import health, tasks

logger = logging.getLogger(__name__)


class Scheduler(beat.Scheduler):
    def tick(self, *args: Any, **kwargs: Any) -> float:
        """Send one tick, and give the seconds until the next. No clock's being set delays that."""
        self.apply_entry(None)
        return 1.0

    def apply_entry(self, entry: Any, producer: Any = None) -> None:
        try:
            # Fewer than other tasks may wait, so that ticks never crowd those out.
            broker.offer(tasks.tick, most_waiting=3)
        except Exception as error:  # each client raises its own kinds
            logger.warning("No tick was sent: %s", error)
        try:
            health.pulse(health.SCHEDULER)
        except Error as error:
            logger.warning("No heartbeat: %s", error)
            connection.close()
