from datetime import datetime, timedelta

from django.contrib.sessions.backends.db import SessionStore

from setfx.schedule.health import is_time_for
from setfx.schedule.registry import every_tick


@every_tick
def forget_expired_sessions(now: datetime) -> None:
    if is_time_for("sessions", timedelta(hours=1)):
        SessionStore.clear_expired()
