"""Bounds how many requests a web process works on at once, and lends each a connection.

The server has many threads, so that a request is read and its arrival noted at once. Each then
waits for a turn in a lane. Uploads are slow to read, and have their own, apart from orders.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from queue import LifoQueue
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections

TURNS, UPLOAD_TURNS = 16, 2


class Lane:
    def __init__(self, turns: int) -> None:
        # Last in, first out, so that a quiet venue keeps few connections open.
        self._idle: LifoQueue[Any] = LifoQueue()
        for _turn in range(turns):
            own = connections.create_connection(DEFAULT_DB_ALIAS)
            own.inc_thread_sharing()
            self._idle.put(own)

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Wait for a free connection, and make it this thread's for the while."""
        own = connections[DEFAULT_DB_ALIAS] = self._idle.get()
        try:
            yield
        finally:
            self._idle.put(own)


class Lanes:
    def __init__(self) -> None:
        self._usual, self._uploads = Lane(TURNS), Lane(UPLOAD_TURNS)
        self._senders = [threading.Lock() for _ in range(256)]

    def turn_for(self, environ: dict[str, Any]) -> Any:
        is_upload = environ.get("CONTENT_TYPE", "").startswith("multipart/")
        return self._upload_turn(environ) if is_upload else self._usual.turn()

    @contextmanager
    def _upload_turn(self, environ: dict[str, Any]) -> Iterator[None]:
        """Give a sender one turn at a time, so that one's many files keep no other waiting."""
        sender = environ.get("HTTP_AUTHORIZATION") or environ.get("HTTP_COOKIE")
        with self._senders[hash(sender) % len(self._senders)], self._uploads.turn():
            yield
