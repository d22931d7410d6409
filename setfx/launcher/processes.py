"""The venue's five processes. `up` runs them all, and `setfx run` becomes one of them."""

import os
import secrets
import socket
import sys
from typing import NoReturn

from setfx.home import SECRET_KEY, Home
from setfx.launcher import schema, venue
from setfx.launcher.errors import LaunchError

NAMES = ("web", "beat", "worker", "engine", "outbound")
PYTHON = [sys.executable, "-P", "-m"]


def command(name: str, host: str, port: int) -> list[str]:
    # Celery wants a name that no other node has, and a host may run several of a kind.
    worker = (
        "celery -A setfx.celery -q worker --without-mingle --without-gossip --without-heartbeat"
        f" -n {name}-{secrets.token_hex(4)}@%h"
    )
    commands = {
        "web": f"granian --interface wsgi --host {host} --port {port} --no-ws --workers 2"
        " --blocking-threads 320 --backpressure 512 --respawn-failed-workers"
        " --blocking-threads-idle-timeout 600 --workers-kill-timeout 4 setfx.wsgi:application",
        "beat": "celery -A setfx.celery -q beat",
        "worker": f"{worker} -Q steps --concurrency 3",
        "outbound": f"{worker} -Q outbound --concurrency 4",
        "engine": f"{worker} -Q engine --pool solo",
    }
    return PYTHON + commands[name].split()


def become(name: str, host: str, port: int) -> NoReturn:
    """Check what would otherwise fail later and less clearly, then hand this process over."""
    needed = ["DATABASE_URL", "CELERY_BROKER_URL", "SETFX_URL"]
    if not (Home.current().path / SECRET_KEY).exists():
        needed.append("SETFX_SECRET_KEY")  # or this machine would make up a key of its own
    if missing := [setting for setting in needed if not os.environ.get(setting)]:
        raise LaunchError(f"Set {', '.join(missing)}. To run with no set-up, use setfx up.")
    with venue.connected():
        schema.require_current()
        venue.require_founded()
    venue.check_layout()
    if name == "web":
        host = require_free(host, port)  # and no broker: orders don't pass through it
    else:
        venue.require_broker()
    os.execve(sys.executable, command(name, host, port), environment(name))


def environment(name: str) -> dict[str, str]:
    """Give a process's environment.

    A process gives its name to the database, so that health can say which one blocks.
    """
    return {**os.environ, "SETFX_PROCESS": name}


def require_free(host: str, port: int) -> str:
    """Give the host's address, since the web server takes no name."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        with socket.create_server((host, port), family=family) as probe:
            return probe.getsockname()[0]
    except OSError as error:
        why = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise LaunchError(
            f"Port {port} on {host} can't be used ({why}). Choose another with --port."
        ) from None
