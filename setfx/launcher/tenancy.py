"""Sole use of a home and its embedded servers, for `up` or for the length of one command."""

import contextlib
import fcntl
import os
import signal
from collections.abc import Iterator
from types import FrameType

from setfx.home import Home
from setfx.launcher import embedded
from setfx.launcher.errors import LaunchError, tell
from setfx.launcher.supervisor import Supervisor

LOCK = "up.lock"
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@contextlib.contextmanager
def sole_use(home: Home) -> Iterator[None]:
    try:
        home.create()
    except OSError as error:
        raise LaunchError(
            f"SETFX_HOME, {home.path}, can't be used as a folder: {error.strerror}."
        ) from None
    with (home.path / LOCK).open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise LaunchError(
                f"A venue is already running in {home.path}, or another command is using it. "
                "Stop it, or set SETFX_HOME."
            ) from None
        yield


@contextlib.contextmanager
def supervised(home: Home) -> Iterator[tuple[Supervisor, embedded.Servers]]:
    """Supervise the home's programs.

    Whatever they start is stopped on the way out. Have sole use of the home.
    """
    supervisor = Supervisor(home, tell)
    supervisor.clear_strays()
    servers = embedded.Servers(home, supervisor)
    with contextlib.ExitStack() as undo:
        undo.callback(servers.remove_sockets)
        undo.callback(supervisor.stop)
        yield supervisor, servers


@contextlib.contextmanager
def database(home: Home) -> Iterator[None]:
    """Give the venue's PostgreSQL, started for the while if it is embedded and not running."""
    if os.environ.get("DATABASE_URL") or embedded.postgres_answers(home):
        yield
        return
    if not home.cluster.exists():
        raise LaunchError(f"There is no venue in {home.path}. Set SETFX_HOME or DATABASE_URL.")
    if home.path.stat().st_uid != os.geteuid():  # we would leave files that its owner can't use
        raise LaunchError(f"Run this as {home.path.owner()}, who owns {home.path}.")
    with sole_use(home), supervised(home) as (_supervisor, servers):
        servers.start_postgres()
        yield


def unwind_on_signals() -> None:
    """Take any signal to stop as Ctrl+C, so that what was begun is cleaned up."""
    for stop in _STOP_SIGNALS:
        if stop != signal.SIGHUP or signal.getsignal(stop) != signal.SIG_IGN:  # as nohup leaves it
            signal.signal(stop, _interrupt)


def _interrupt(signum: int, frame: FrameType | None) -> None:
    for stop in _STOP_SIGNALS:
        signal.signal(stop, signal.SIG_IGN)  # a second one must not cut the shutdown short
    raise KeyboardInterrupt
