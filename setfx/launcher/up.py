"""`setfx up`: the whole venue, in the foreground."""

import contextlib
import http.client
import os
import sys
import time
from importlib import import_module

import click

from setfx.home import Home
from setfx.launcher import announce, forking, processes, tenancy, venue
from setfx.launcher.errors import tell
from setfx.launcher.supervisor import Program


def run(*, demo: bool, robots: bool, host: str, port: int) -> None:
    home, environment, has_lost_its_sockets = Home.current(), dict(os.environ), False
    forking.allow_titles()
    venue.configure()
    tenancy.unwind_on_signals()
    with contextlib.ExitStack() as undo, contextlib.suppress(KeyboardInterrupt):
        undo.enter_context(tenancy.sole_use(home))
        supervisor, servers = undo.enter_context(tenancy.supervised(home))
        undo.callback(supervisor.stop, processes.NAMES)  # first, while their servers still answer
        address = processes.require_free(host, port)
        announce.withdraw(home)

        click.echo(f"Starting setfx in {home.path}")
        if not os.environ.get("DATABASE_URL"):
            servers.start_postgres()
        if not os.environ.get("CELERY_BROKER_URL"):
            servers.start_valkey()

        local = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        name = f"[{local}]" if ":" in local else local
        os.environ["SETFX_HOME"] = str(home.path)
        os.environ["SETFX_HOSTS"] = f"{name},{os.environ.get('SETFX_HOSTS', '')}"
        os.environ.setdefault("SETFX_URL", url := f"http://{name}:{port}")
        undo.enter_context(venue.connected())
        venue.require_broker()
        venue.prepare(demo=demo, robots=robots)
        _load_what_they_share()
        for program in programs(home, address, port):
            supervisor.start(program)
        if demo:
            supervisor.start(_simulator(home))
        supervisor.wait_until(lambda: _is_healthy(local, port), "The venue")
        announce.ready(home, url)
        while servers.are_reachable():
            supervisor.tend()
            time.sleep(0.5)
        tell("Something removed the embedded servers' sockets under /tmp. Starting afresh.")
        has_lost_its_sockets = True
    if has_lost_its_sockets:  # every process has their old path, this one too
        os.execve(sys.executable, sys.orig_argv, environment)
    click.echo("Stopped.")


def programs(home: Home, host: str, port: int) -> list[Program]:
    return [_ours(home, name, processes.command(name, host, port)) for name in processes.NAMES]


def _simulator(home: Home) -> Program:
    from setfx.demo import partners

    return _ours(
        home, "partner", [*processes.PYTHON, "setfx.demo.partner", *partners.connect(home)]
    )


def _ours(home: Home, name: str, command: list[str]) -> Program:
    options, arguments = {"env": processes.environment(name)}, command[len(processes.PYTHON) :]
    return Program(name, command, home.path, options, module_arguments=arguments)


def _load_what_they_share() -> None:
    from django.urls import reverse

    reverse("home")  # which imports every view
    for module in ("celery.bin.celery", "celery.apps.worker", "kombu.transport.redis"):
        import_module(module)


def _is_healthy(host: str, port: int) -> bool:
    with contextlib.closing(http.client.HTTPConnection(host, port, timeout=10)) as web:
        try:
            web.request("GET", "/healthz")
            return web.getresponse().status == 200
        except (OSError, http.client.HTTPException):
            return False
