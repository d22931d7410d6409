"""Bounds how many requests a web process works on at once, and lends each a connection.

The server has many threads, so that a request is read and its arrival noted at once. Each then
waits for a turn in a lane. Uploads are slow to read, and the trading screens' polls are many, so
each kind has a lane of its own, apart from orders.
"""

import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from queue import Empty, LifoQueue
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections

TURNS, UPLOAD_TURNS, POLL_TURNS = 16, 2, 1
_POLLS = re.compile(r"/clock/\?|/(trading|admin/books)/(\w+/)?\?seen=.*")
_POLL_COURTESY = 0.05
"""Seconds for which a poll lets other requests finish, since threads share one interpreter."""
_POLL_PATIENCE = 0.5
"""Seconds for which it then waits for its own turn."""


class Busy(Exception):
    """A poll found no turn in time. It can go unanswered, since its page soon asks again."""


class Lane:
    def __init__(self, turns: int) -> None:
        # Last in, first out, so that a quiet venue keeps few connections open.
        self._idle: LifoQueue[Any] = LifoQueue(turns)
        for _turn in range(turns):
            own = connections.create_connection(DEFAULT_DB_ALIAS)
            own.inc_thread_sharing()
            self._idle.put(own)

    @contextmanager
    def turn(self, patience: float | None = None) -> Iterator[None]:
        """Wait for a free connection, and make it this thread's for the while."""
        try:
            own = connections[DEFAULT_DB_ALIAS] = self._idle.get(timeout=patience)
        except Empty:
            raise Busy from None
        try:
            yield
        finally:
            self._idle.put(own)

    def wait_until_idle(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not self._idle.full() and time.monotonic() < deadline:
            time.sleep(seconds / 4)


class Lanes:
    def __init__(self) -> None:
        self._usual, self._uploads, self._polls = map(Lane, (TURNS, UPLOAD_TURNS, POLL_TURNS))
        self._senders = [threading.Lock() for _ in range(256)]

    def turn_for(self, environ: dict[str, Any]) -> Any:
        address = f"{environ['PATH_INFO']}?{environ.get('QUERY_STRING', '')}"
        if environ["REQUEST_METHOD"] == "GET" and _POLLS.fullmatch(address):
            self._usual.wait_until_idle(_POLL_COURTESY)
            return self._polls.turn(_POLL_PATIENCE)
        is_upload = environ.get("CONTENT_TYPE", "").startswith("multipart/")
        return self._upload_turn(environ) if is_upload else self._usual.turn()

    @contextmanager
    def _upload_turn(self, environ: dict[str, Any]) -> Iterator[None]:
        """Give a sender one turn at a time, so that one's many files keep no other waiting."""
        sender = environ.get("HTTP_AUTHORIZATION") or environ.get("HTTP_COOKIE")
        with self._senders[hash(sender) % len(self._senders)], self._uploads.turn():
            yield
