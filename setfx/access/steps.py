from datetime import datetime, timedelta

from django.contrib.sessions.backends.db import SessionStore

from setfx.schedule.registry import every


@every(timedelta(hours=1), "sessions")
def forget_expired_sessions(now: datetime) -> None:
    SessionStore.clear_expired()
