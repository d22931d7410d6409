"""Celery's scheduler, with a heartbeat and without its file on local disk."""

import logging
from typing import Any

from celery import beat
from django.db import Error, connection

from setfx.schedule import health

logger = logging.getLogger(__name__)


class Scheduler(beat.Scheduler):
    def apply_entry(self, entry: Any, producer: Any = None) -> None:
        super().apply_entry(entry, producer)
        try:
            health.pulse(health.SCHEDULER)
        except Error as error:
            logger.warning("No heartbeat: %s", error)
            connection.close()
