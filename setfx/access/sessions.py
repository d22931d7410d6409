"""Django's sessions, read in plain SQL: each open trading screen asks twice a second."""

from typing import Any

from django.contrib.sessions.backends import db

from setfx.core.sql import query

_LIVE = "SELECT session_data FROM django_session WHERE session_key = %s AND expire_date > now()"


class SessionStore(db.SessionStore):
    def load(self) -> dict[str, Any]:
        key = self.session_key or ""
        if key.isalnum() and (found := query(_LIVE, key)):
            return self.decode(found[0][0])
        self._session_key = None  # so that no one can choose their own
        return {}
