"""The Celery application: `celery -A setfx.celery`."""

import os

from celery import Celery, signals
from django.db import close_old_connections, connections

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "setfx.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")  # each worker would load every view for them

app = Celery("setfx")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


@signals.task_prerun.connect
def _check_the_connection(**_signal: object) -> None:
    """A worker keeps its connection between tasks, so each checks it first, as a request does."""
    close_old_connections()


@signals.task_failure.connect
def _start_afresh(**_signal: object) -> None:
    """Drop the connection, and with it any lock that the task had claimed."""
    connections.close_all()
