"""Bounds how many requests a web process works on at once, and lends each a connection.

The server has many threads, so that a request is read and its arrival noted at once. Each then
waits for a turn in the lane of its kind. No kind takes another's turns, so a report never delays
an order, and nothing delays what stops trading.
"""

import re
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections

from setfx.core import in_hand, peaks


@dataclass(frozen=True)
class Kind:
    name: str
    turns: int
    patience: float = 20
    """Seconds for which a read waits before it is turned away. A write waits for good."""
    too_long: float = 5
    """Seconds of waiting that the health check reports."""
    is_one_each: bool = False
    """Whether a sender gets one turn at a time, so that its many requests keep no other waiting."""


CONTROL = Kind("control", 3, patience=float("inf"))
ORDER = Kind("order", 10, patience=float("inf"))
DEAL = Kind("deal", 3, too_long=in_hand.PATIENCE.seconds)
"""Whatever else has a deadline: registrations, mends and quotes."""
UPLOAD = Kind("upload", 2, too_long=30, is_one_each=True)
HEAVY = Kind("heavy", 2, is_one_each=True)
BULK = Kind("bulk", 1, too_long=float("inf"))
POLL = Kind("poll", 1, patience=0.5)
HEALTH = Kind("health", 1)
USUAL = Kind("usual", 6)

_ANY, _READ, _WRITE = "[A-Z]+", "(?:GET|HEAD)", "(?:POST|PUT|PATCH|DELETE)"
_API = "/api/v1/"
_ROUTES = {
    POLL: [r"GET /clock/\?", r"GET /(trading|admin/books)/(\w+/)?\?seen="],
    CONTROL: [
        rf"DELETE {_API}orders/",
        rf"{_WRITE} {_API}(orders/cancel-all|kill-switch|limits/cuts|markets/\w+/halt)/",
        rf"{_WRITE} {_API}members/\w+/suspend/",
        rf"{_ANY} /(caps/stop|limits/cut|trading/\w+/(cancel-all|orders/\d+/cancel))/",
        rf"{_ANY} /admin/(limits/cut/add|schedule/halt/halt)/",
        rf"{_ANY} /admin/(members/member/\d+/suspend|matching/order/\d+/cancel)/",
    ],
    ORDER: [
        rf"{_WRITE} {_API}(orders|hits|sweeps|calls)/",
        rf"{_ANY} /trading/\w+/(order|orders|hit|sweep|preview|call)/",
    ],
    DEAL: [
        rf"{_WRITE} ({_API}|/)(trades|inbox|curve-submissions|quotes|letters)/",
        rf"{_WRITE} /admin/curves/submission/",
    ],
    HEAVY: [
        rf"{_READ} [^?]*\?(.*&)?export=",
        rf"{_READ} ({_API}|/)(reports/|payments/|positions/|journals/|flat-files/\d)",
        rf"{_READ} {_API}(audit/history|members/\w+/dossier)/",
        rf"{_READ} /admin/(replay|as-of|cases/\d+/pack|reports/flatfile/\d+/download)/",
        r"POST /admin/(dossier|matching/journalentry/download)/",
    ],
    BULK: [rf"POST ({_API}|/)imports/"],
    HEALTH: [rf"{_READ} /(healthz|metrics)\?"],
}
"""The first kind that matches a request's method and address is its own. The rest are `USUAL`."""
_PATTERNS = {kind: re.compile("|".join(routes)) for kind, routes in _ROUTES.items()}
_MOST_WAITING = 64
"""In one lane, before a read is turned away at once. Each that waits keeps a thread."""
_POLL_COURTESY = 0.05
"""Seconds for which a poll lets orders finish, since threads share one interpreter."""


class Busy(Exception):
    """A read found no turn in time."""

    def __init__(self, kind: Kind) -> None:
        self.kind = kind


@dataclass(eq=False)
class _Turn:
    lane: "Lane"
    sender: object
    connection: Any = None
    is_given: threading.Event = field(default_factory=threading.Event)


_own_turn: ContextVar[_Turn | None] = ContextVar("own turn", default=None)


class Lane:
    """Gives out its turns in the order in which they were asked for."""

    def __init__(self, kind: Kind) -> None:
        self.kind, self._guard = kind, threading.Lock()
        self._waiting: list[_Turn] = []
        self._served: list[_Turn] = []
        # Last in, first out, so that a quiet venue keeps few connections open.
        self._idle = [connections.create_connection(DEFAULT_DB_ALIAS) for _ in range(kind.turns)]
        for own in self._idle:
            own.inc_thread_sharing()

    @contextmanager
    def turn(self, sender: object = None, *, is_read: bool = False) -> Iterator[None]:
        """Wait for a free connection, and make it this thread's for the while."""
        turn = _Turn(self, sender if self.kind.is_one_each else None)
        self.take(turn, self.kind.patience if is_read else float("inf"))
        _own_turn.set(turn)
        try:
            yield
        finally:
            _own_turn.set(None)
            self.give_back(turn)

    def take(self, turn: _Turn, patience: float = float("inf")) -> None:
        start = time.monotonic()
        with self._guard:
            if len(self._waiting) >= _MOST_WAITING and patience < float("inf"):
                raise Busy(self.kind)
            self._waiting.append(turn)
            self._serve()
        while not turn.is_given.wait(min(1, patience)):
            if self._note_wait(start) >= patience:
                with self._guard:
                    if turn in self._waiting:
                        self._waiting.remove(turn)
                        raise Busy(self.kind)
        self._note_wait(start)
        connections[DEFAULT_DB_ALIAS] = turn.connection

    def give_back(self, turn: _Turn) -> None:
        with self._guard:
            turn.is_given.clear()
            self._served.remove(turn)
            self._idle.append(turn.connection)
            self._serve()

    def wait_until_idle(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while self._served and time.monotonic() < deadline:
            time.sleep(seconds / 4)

    def _serve(self) -> None:
        for turn in list(self._waiting) if self._idle else ():
            is_second = turn.sender and any(turn.sender == each.sender for each in self._served)
            if self._idle and not is_second:
                self._waiting.remove(turn)
                self._served.append(turn)
                turn.connection = self._idle.pop()
                turn.is_given.set()

    def _note_wait(self, start: float) -> float:
        seconds = time.monotonic() - start
        peaks.note(peaks.TURN_AWAITED, seconds)
        if seconds >= self.kind.too_long:
            peaks.note(peaks.TOO_BUSY if self.kind is HEAVY else peaks.TOO_SLOW, seconds)
        return seconds


def stand_aside(seconds: float) -> None:
    """Sleep outside a transaction, and let another request have this one's turn meanwhile."""
    if (turn := _own_turn.get()) is None:
        time.sleep(seconds)
        return
    turn.lane.give_back(turn)
    time.sleep(seconds)
    turn.lane.take(turn)


def kind_of(method: str, address: str) -> Kind:
    """Find the lane of a request. Its address ends with a question mark, and any query."""
    asked = f"{method} {address}"
    return next((kind for kind, pattern in _PATTERNS.items() if pattern.match(asked)), USUAL)


class Lanes:
    def __init__(self) -> None:
        self._lanes = {kind: Lane(kind) for kind in (*_ROUTES, UPLOAD, USUAL)}

    @contextmanager
    def turn_for(self, environ: dict[str, Any]) -> Iterator[None]:
        method = environ["REQUEST_METHOD"]
        kind = kind_of(method, f"{environ['PATH_INFO']}?{environ.get('QUERY_STRING', '')}")
        sender = environ.get("HTTP_AUTHORIZATION") or environ.get("HTTP_COOKIE")
        with ExitStack() as held:
            if kind is POLL:
                self._lanes[ORDER].wait_until_idle(_POLL_COURTESY)
            if kind is DEAL:
                held.enter_context(in_hand.listed())
            if kind in {DEAL, USUAL} and environ.get("CONTENT_TYPE", "").startswith("multipart/"):
                kind = UPLOAD
            held.enter_context(self._lanes[kind].turn(sender, is_read=method in {"GET", "HEAD"}))
            yield
