"""Keeps the servers that read workbooks, so that none is started for each file.

A few bytes can make a workbook reader ask for gigabytes, so each is read in a process of its own.
Forking that from a server that has already loaded the readers takes a few milliseconds.
"""

import os
import subprocess
import sys
from contextlib import suppress
from typing import Any

_idle: list[Any] = []
"""There are as many as were ever in use at once. Each ends when this process does."""
os.register_at_fork(after_in_child=_idle.clear)


def read_apart(data: bytes, most_rows: int, most_cells: int) -> tuple[int, bytes]:
    """Give the status and the answer of `setfx.files.sheets.workbook` for a workbook."""
    with suppress(IndexError, OSError):  # none is idle, or the one that was has died
        return _ask(_idle.pop(), data)
    command = [sys.executable, "-P", "-m", "setfx.files.sheets.workbook"]
    command += [str(most_rows), str(most_cells)]
    pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    return _ask(subprocess.Popen(command, **pipes), data)


def _ask(server: Any, data: bytes) -> tuple[int, bytes]:
    try:
        server.stdin.write(b"%d\n%b" % (len(data), data))
        server.stdin.flush()
        heading = server.stdout.readline().split()
        if not heading or len(answer := server.stdout.read(int(heading[1]))) < int(heading[1]):
            raise BrokenPipeError("The reader of workbooks has died.")
    except BaseException:
        server.kill()
        server.communicate()
        raise
    _idle.append(server)
    return int(heading[0]), answer
