"""Runs `python -m MODULE` in a fork of the launcher, which has loaded the venue's code already.

Each process would otherwise take seconds to load that code, and keep a copy of its own.
"""

import gc
import os
import runpy
import signal
import stat
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path

from setproctitle import getproctitle, setproctitle


def allow_titles() -> None:
    """Let each fork show its own name in `ps`. Call it before the environment is changed."""
    os.environ["SPT_NOENV"] = "1"  # or a title would be written over the environment that ps shows
    getproctitle()


class Fork:
    """A child in a session of its own. It has the methods of `Popen` that the supervisor uses."""

    def __init__(
        self, arguments: Sequence[str], folder: Path, log: Path, environment: Mapping[str, str]
    ) -> None:
        log.touch()  # here, so that a full disk is an error of the start
        _let_go_of_servers()
        gc.collect()
        gc.freeze()  # a collection in the child would write to, and so copy, every shared page
        self._process = get_context("fork").Process(
            target=_run, args=(arguments, folder, log, environment)
        )
        self._process.start()
        self.pid = self._process.pid or 0

    def poll(self) -> int | None:
        return self._process.exitcode

    def wait(self, timeout: float | None = None) -> None:
        self._process.join(timeout)

    def send_signal(self, how: int) -> None:
        if self.poll() is None:
            os.kill(self.pid, how)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)


def _let_go_of_servers() -> None:
    """Close this process's connections, which a child must not share."""
    from django.db import connections

    from setfx.core import broker

    connections.close_all()
    broker.client().connection_pool.disconnect()


def _run(arguments: Sequence[str], folder: Path, log: Path, environment: Mapping[str, str]) -> None:
    os.setsid()
    for how in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(how, signal.SIG_DFL)
    _drop_inherited_files()
    output = os.open(log, os.O_WRONLY | os.O_APPEND)
    for standard in (1, 2):
        os.dup2(output, standard)
    os.close(output)
    os.chdir(folder)
    os.environ.update(environment)
    setproctitle(f"setfx {log.stem}")
    sys.argv = list(arguments)
    runpy.run_module(arguments[0], run_name="__main__", alter_sys=True)


def _drop_inherited_files() -> None:
    """Give up the launcher's input and its locks, which must end when it does.

    Each is replaced and not closed, since an object here may still name its number.
    """
    nothing = os.open(os.devnull, os.O_RDWR)
    for number in {int(entry.name) for entry in Path("/proc/self/fd").iterdir()} - {nothing}:
        with suppress(OSError):  # one was the listing's own
            if number == 0 or not stat.S_ISFIFO(os.fstat(number).st_mode):
                os.dup2(nothing, number, inheritable=number <= 2)
    os.close(nothing)
