"""What the supervisor looks at every few seconds: frozen processes, logs and the disk."""

import contextlib
import shutil
import signal
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import psutil

from setfx.servers import FROZEN_SECONDS

LOG_BYTES = 50 * 2**20
LOW_DISK_BYTES = 200 * 2**20
_ROUND_SECONDS = 3


class Upkeep:
    def __init__(self, logs: Path, tell: Callable[[str], None]) -> None:
        self._logs, self._tell = logs, tell
        self._stopped_since: dict[psutil.Process, float] = {}
        self._is_disk_low = False
        self._next_round = 0.0

    def do_round(self, programs: Mapping[str, int]) -> None:
        """Do one round of upkeep. `programs` has the id of each one's main process, by name."""
        if time.monotonic() < self._next_round:
            return
        self._replace_the_frozen(programs)
        self._next_round = time.monotonic() + (0 if self._stopped_since else _ROUND_SECONDS)
        for name in programs:
            rotate(self._logs / f"{name}.log")
        self._watch_the_disk()

    def _replace_the_frozen(self, programs: Mapping[str, int]) -> None:
        """Replace each process that has been stopped.

        A stopped process keeps its port or its queue, and nothing here stands by for it.
        """
        before, self._stopped_since, now = self._stopped_since, {}, time.monotonic()
        names = {process_id: name for name, process_id in programs.items()}
        for process_id in _stopped_processes():
            with contextlib.suppress(psutil.Error):
                process = psutil.Process(process_id)
                family = (each.pid for each in (process, *process.parents()))
                if name := next((names[pid] for pid in family if pid in names), None):
                    self._stopped_since[process] = before.get(process, now)
                    if now - self._stopped_since[process] >= FROZEN_SECONDS:
                        # Killing one of PostgreSQL's would make it drop every connection.
                        how = signal.SIGCONT if name == "postgres" else signal.SIGKILL
                        self._tell(f"{name} ({process.pid}) is frozen; sending it {how.name}.")
                        process.send_signal(how)

    def _watch_the_disk(self) -> None:
        with contextlib.suppress(OSError):
            free = shutil.disk_usage(self._logs).free
            if free < LOW_DISK_BYTES and not self._is_disk_low:
                self._tell(
                    f"The disk of {self._logs.parent} has {free // 2**20} MB free. "
                    "Once it is full, nothing can be stored until you make room."
                )
            self._is_disk_low = free < LOW_DISK_BYTES


def _stopped_processes() -> Iterator[int]:
    """Find the machine's stopped processes. Listing each program's children costs far more."""
    for process_id in psutil.pids():
        with contextlib.suppress(OSError), open(f"/proc/{process_id}/stat", "rb", 0) as file:  # noqa: PTH123
            if file.read(200).rpartition(b") ")[2].startswith(b"T"):
                yield process_id


def rotate(log: Path) -> None:
    """Copy a full log aside and empty it. Its process has it open, so it can't be renamed."""
    with contextlib.suppress(OSError):
        if log.stat().st_size > LOG_BYTES:
            with contextlib.suppress(OSError):  # with no room for the copy, room matters more
                shutil.copyfile(log, log.with_suffix(".old"))
            log.write_bytes(b"")
