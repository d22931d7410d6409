"""The Celery application: `celery -A setfx.celery`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "setfx.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")  # each worker would load every view for them

app = Celery("setfx")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
