"""Keeps each book's latest snapshot in this process, and answers the screens' polls from it."""

import threading
import time

from django.http import HttpResponse
from django.utils.translation import get_language

from matching.models import BookName
from matching.screens.drawing import Drawing, draw
from matching.selectors.snapshot import Snapshot, marks_of
from setfx.core import clock
from setfx.members.models import User
from setfx.schedule.days import current_day

_TRUSTED = 0.4
"""Seconds for which a reading serves unchecked. With a screen's half second, that is under one."""
_OLDEST = 5
"""Seconds. Ids are not in order of commit, so the marks can miss a change."""
_PATIENCE = 0.15
"""Seconds that a poll waits while a whole page is drawn. Other polls are queued behind it."""


class Answer(HttpResponse):
    """The answer to a screen's poll: a later drawing than it has seen, or 204."""

    def __init__(
        self, book: str, drawing: Drawing | None, seen: str, headers: dict[str, str] | None = None
    ) -> None:
        html = drawing.html if drawing and drawing.is_news_to(seen) else ""
        super().__init__(html, status=200 if html else 204, headers=headers)
        self.book, self["Content-Length"] = book, len(self.content)


class LatestScreens:
    """One book's latest snapshot in this process, and what has been drawn of it."""

    def __init__(self, book: str) -> None:
        self._book, self._lock = book, threading.Lock()
        self._snapshot: Snapshot | None = None
        self._drawings: dict[object, Drawing] = {}
        self._read_at = self._checked_at = 0.0

    @property
    def audit_mark(self) -> int | None:
        return self._snapshot.marks.audit if self._snapshot else None

    def recent(self, viewer: User) -> Drawing | None:
        """Give a recent drawing, or nothing if the process is too busy.

        The screen soon asks again.
        """
        if self._is_trusted() and (drawing := self._drawings.get(_audience(viewer))):
            return drawing
        if not self._lock.acquire(timeout=_PATIENCE):
            return None
        try:
            return self._drawing(viewer, self._is_trusted())
        finally:
            self._lock.release()

    def current(self, viewer: User) -> Drawing:
        with self._lock:
            return self._drawing(viewer, False)

    def _is_trusted(self) -> bool:
        return time.monotonic() - self._checked_at < _TRUSTED

    def _drawing(self, viewer: User, is_trusted: bool) -> Drawing:
        snapshot = self._snapshot if is_trusted and self._snapshot else self._check()
        if (audience := _audience(viewer)) not in self._drawings:
            self._drawings[audience] = draw(snapshot, viewer)
        return self._drawings[audience]

    def _check(self) -> Snapshot:
        start, now, last = time.monotonic(), clock.now(), self._snapshot
        day = current_day(now)
        marks = marks_of(self._book, day, now)
        if last is None or last.marks != marks or start - self._read_at > _OLDEST:
            last = self._snapshot = Snapshot(self._book, day, now, marks, last)
            self._drawings, self._read_at = {}, start
        self._checked_at = start
        return last


LATEST = {book: LatestScreens(book) for book in BookName.values}


def _audience(viewer: User) -> object:
    return viewer.member_id, get_language()
