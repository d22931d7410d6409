"""`setfx up`: the whole venue, in the foreground."""

import contextlib
import fcntl
import http.client
import os
import signal
import socket
import sys
import time
from collections.abc import Iterator
from types import FrameType

import click

from setfx.home import Home
from setfx.launcher import announce, venue
from setfx.launcher.embedded import Servers
from setfx.launcher.errors import LaunchError
from setfx.launcher.supervisor import Program, Supervisor

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_PYTHON = [sys.executable, "-P", "-m"]
_PROGRAMS = ("web", "beat", "worker", "engine", "outbound")


def run(*, demo: bool, robots: bool, host: str, port: int) -> None:
    home = Home.current()
    try:
        home.create()
    except OSError as error:
        raise LaunchError(
            f"SETFX_HOME, {home.path}, can't be used as a folder: {error.strerror}."
        ) from None
    venue.configure()
    with _sole_use(home), contextlib.ExitStack() as undo, contextlib.suppress(KeyboardInterrupt):
        for stop in _STOP_SIGNALS:
            signal.signal(stop, _interrupt)
        supervisor = Supervisor(home, lambda line: click.echo(line, err=True))
        supervisor.clear_strays()
        _require_free(host, port)
        announce.withdraw(home)

        click.echo(f"Starting setfx in {home.path}")
        undo.callback(click.echo, "Stopped.")
        servers = Servers(home, supervisor)
        undo.callback(servers.remove_sockets)
        undo.callback(supervisor.stop)
        undo.callback(supervisor.stop, _PROGRAMS)  # first, while their servers still answer
        if not os.environ.get("DATABASE_URL"):
            servers.start_postgres()
        if not os.environ.get("CELERY_BROKER_URL"):
            servers.start_valkey()

        local = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        name = f"[{local}]" if ":" in local else local
        os.environ["SETFX_HOME"] = str(home.path)
        os.environ["SETFX_HOSTS"] = f"{name},{os.environ.get('SETFX_HOSTS', '')}"
        os.environ.setdefault("SETFX_URL", url := f"http://{name}:{port}")
        venue.connect()
        venue.prepare(demo=demo, robots=robots)
        for program in programs(home, host, port):
            supervisor.start(program)
        if demo:
            supervisor.start(_simulator(home))
        supervisor.wait_until(lambda: _is_healthy(local, port), "The venue")
        announce.ready(home, url)
        while True:
            supervisor.tend()
            time.sleep(0.2)


def programs(home: Home, host: str, port: int) -> list[Program]:
    worker = (
        "celery -A setfx.celery -q worker --without-mingle --without-gossip --without-heartbeat"
    )
    commands = {
        "web": f"granian --interface wsgi --host {host} --port {port} --no-ws --workers 2"
        " --blocking-threads 16 --backpressure 512 --respawn-failed-workers"
        " --workers-kill-timeout 4 setfx.wsgi:application",
        "beat": "celery -A setfx.celery -q beat",
        "worker": f"{worker} -n worker@%h -Q steps --concurrency 3",
        "outbound": f"{worker} -n outbound@%h -Q outbound --concurrency 4",
        "engine": f"{worker} -n engine@%h -Q engine --pool solo",
    }
    return [Program(name, _PYTHON + commands[name].split(), home.path) for name in _PROGRAMS]


def _simulator(home: Home) -> Program:
    from setfx.demo import partners

    return Program("partner", [*_PYTHON, "setfx.demo.partner", *partners.connect(home)], home.path)


@contextlib.contextmanager
def _sole_use(home: Home) -> Iterator[None]:
    with (home.path / "up.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise LaunchError(
                f"A venue is already running in {home.path}. Stop it, or set SETFX_HOME."
            ) from None
        yield


def _interrupt(signum: int, frame: FrameType | None) -> None:
    for stop in _STOP_SIGNALS:
        signal.signal(stop, signal.SIG_IGN)  # a second one must not cut the shutdown short
    raise KeyboardInterrupt


def _require_free(host: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        why = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise LaunchError(
            f"Port {port} on {host} can't be used ({why}). Choose another with --port."
        ) from None


def _is_healthy(host: str, port: int) -> bool:
    with contextlib.closing(http.client.HTTPConnection(host, port, timeout=10)) as web:
        try:
            web.request("GET", "/healthz")
            return web.getresponse().status == 200
        except (OSError, http.client.HTTPException):
            return False
