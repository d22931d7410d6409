"""Starts the venue's processes, restarts any that dies, and stops them all."""

import contextlib
import json
import os
import signal
import subprocess
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil

from setfx.home import Home
from setfx.launcher.errors import LaunchError
from setfx.launcher.forking import Fork
from setfx.launcher.upkeep import Upkeep

RECORD = "processes.json"
_GRACE = 8


@dataclass
class Program:
    name: str
    command: list[str]
    folder: Path
    """Where it runs. Always inside the home: that is how its strays are told from strangers."""
    options: dict[str, Any] = field(default_factory=dict)
    stop_with: signal.Signals = signal.SIGTERM
    before_start: Callable[[], None] = lambda: None
    module_arguments: Sequence[str] = ()
    """What follows `python -m` in its command. If given, it is run in a fork of this process."""


@dataclass
class _Child:
    program: Program
    process: subprocess.Popen[bytes] | Fork | None = None
    started_at: float = 0
    pause: float = 0
    restart_at: float = 0


class Supervisor:
    def __init__(self, home: Home, tell: Callable[[str], None]) -> None:
        self._home = home
        self._tell = tell
        self._children: list[_Child] = []
        self._recorded: dict[str, int] = {}
        self._upkeep = Upkeep(home.logs, tell)
        home.logs.mkdir(mode=0o700, exist_ok=True)

    def clear_strays(self) -> None:
        """Stop whatever a killed launcher left running on this home."""
        with contextlib.suppress(FileNotFoundError, ValueError):
            sessions = json.loads((self._home.path / RECORD).read_text()).values()
            strays = self._processes_of(sessions)
            # PostgreSQL takes this as an immediate stop, and ends its own backends.
            _signal(strays, signal.SIGQUIT, only="postgres")
            _signal(strays, signal.SIGKILL, but="postgres")
            _wait(strays)

    def start(self, program: Program) -> None:
        self._children.append(child := _Child(program))
        self._spawn(child)

    def wait_until(self, is_ready: Callable[[], bool], what: str, seconds: float = 120) -> None:
        """Wait for start-up. A process that keeps dying is an error, with its log's last line."""
        deadline = time.monotonic() + seconds
        while not is_ready():
            self.tend()
            for child in self._children:
                if child.pause >= 4:
                    log = self._log(child.program)
                    last = log.read_text(errors="replace").strip().rpartition("\n")[2]
                    raise LaunchError(f"{child.program.name} won't start: {last} (see {log})")
            if time.monotonic() > deadline:
                raise LaunchError(f"{what} was not ready in {seconds:.0f} s. See {self._home.logs}")
            time.sleep(0.1)

    def tend(self) -> None:
        """Restart what has died, pausing longer each time that it dies young."""
        now = time.monotonic()
        for child in self._children:
            if child.process and (status := child.process.poll()) is not None:
                _signal(self._processes_of([child.process.pid]), signal.SIGKILL)
                died_young = now - child.started_at < 10
                child.pause = min(4, child.pause * 2 or 0.25) if died_young else 0
                child.process, child.restart_at = None, now + child.pause
                self._tell(f"{child.program.name} stopped with status {status}; restarting it.")
            if child.process is None and now >= child.restart_at:
                try:
                    self._spawn(child)
                except OSError as error:  # such as a full disk, which may pass
                    child.pause, child.restart_at = 4, now + 4
                    self._tell(f"{child.program.name} can't be started: {error}")
        if self._recorded != self._ids():
            self._record()
        self._upkeep.do_round(self._ids())

    def is_settled(self, name: str) -> bool:
        """Say whether a program is running, and has had time to start."""
        own = (child for child in self._children if child.program.name == name and child.process)
        return any(time.monotonic() - child.started_at > 5 for child in own)

    def stop(self, names: Iterable[str] | None = None) -> None:
        """Stop these programs together, or all that remain."""
        chosen = [c for c in self._children if names is None or c.program.name in names]
        running = [(c.process, c.program.stop_with) for c in chosen if c.process]
        for process, how in running:
            process.send_signal(how)
        deadline = time.monotonic() + _GRACE
        for process, _how in running:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(max(0, deadline - time.monotonic()))
            _signal(self._processes_of([process.pid]), signal.SIGKILL)
            process.kill()
            process.wait()
        self._children = [child for child in self._children if child not in chosen]
        self._record()

    def _spawn(self, child: _Child) -> None:
        program, log = child.program, self._log(child.program)
        program.before_start()
        if arguments := program.module_arguments:
            child.process = Fork(arguments, program.folder, log, program.options.get("env", {}))
        else:
            with log.open("ab") as output:
                child.process = subprocess.Popen(
                    program.command,
                    cwd=program.folder,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                    start_new_session=True,
                    **program.options,
                )
        child.started_at = time.monotonic()
        self._record()

    def _log(self, program: Program) -> Path:
        return self._home.logs / f"{program.name}.log"

    def _ids(self) -> dict[str, int]:
        return {child.program.name: child.process.pid for child in self._children if child.process}

    def _record(self) -> None:
        """Write down the processes' ids. With a full disk it is written at a later round."""
        with contextlib.suppress(OSError):
            self._home.write(RECORD, json.dumps(ids := self._ids()))
            self._recorded = ids

    def _processes_of(self, sessions: Iterable[int]) -> list[psutil.Process]:
        """Find the processes that an earlier launcher left.

        A recorded id may since have gone to a stranger, who would not be in our home.
        """
        wanted, found = set(sessions), []
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error, OSError):
                if os.getsid(process.pid) in wanted and self._is_at_home(process):
                    found.append(process)
        return found

    def _is_at_home(self, process: psutil.Process) -> bool:
        return Path(process.cwd()).is_relative_to(self._home.path)


def _signal(processes: list[psutil.Process], how: int, only: str = "", but: str = "") -> None:
    for process in processes:
        with contextlib.suppress(psutil.Error):
            if process.name() != but and only in {"", process.name()}:
                process.send_signal(how)


def _wait(processes: list[psutil.Process]) -> None:
    deadline = time.monotonic() + _GRACE
    for process in processes:
        with contextlib.suppress(psutil.Error):
            while process.status() != psutil.STATUS_ZOMBIE and time.monotonic() < deadline:
                time.sleep(0.05)
            process.kill()
