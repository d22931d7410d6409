"""Runs `setfx up` as its users do, on a home and a port of the test's own."""

import json
import os
import signal
import socket
import subprocess

import httpx
import psutil

from tests.support import SETFX, eventually, setfx


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Stack:
    def __init__(self, home):
        self.home = home
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.launcher = None
        self._log = home.with_suffix(".log")
        self._seen = set()

    def start(self, *flags):
        with self._log.open("w") as log:
            self.launcher = subprocess.Popen(
                [SETFX, "up", "--port", str(self.port), *flags],
                env={**os.environ, "SETFX_HOME": str(self.home)},
                stdout=log,
                stderr=log,
            )
        eventually(lambda: "Ctrl+C" in self.output or self.launcher.poll() is not None, 300)
        assert self.launcher.poll() is None, self.output
        self.processes()
        return self

    @property
    def output(self):
        return self._log.read_text()

    @property
    def demo(self):
        return json.loads((self.home / "demo.json").read_text())

    def command(self, *arguments, **options):
        return setfx(*arguments, SETFX_HOME=self.home, **options)

    def clock(self, *arguments):
        done = self.command("clock", *arguments)
        assert done.returncode == 0, done.stderr

    def api(self, username=None):
        tokens = {user["username"]: user["token"] for user in self.demo["users"]}
        headers = {"Authorization": f"Bearer {tokens[username]}"} if username else {}
        return httpx.Client(
            base_url=f"{self.url}/api/v1/", headers=headers, timeout=30, trust_env=False
        )

    def get(self, path):
        return httpx.get(self.url + path, timeout=30, trust_env=False)

    def is_healthy(self):
        try:
            return self.get("/healthz").status_code == 200
        except httpx.TransportError:
            return False

    def ids(self):
        return json.loads((self.home / "processes.json").read_text())

    def kill(self, name):
        os.kill(self.ids()[name], signal.SIGKILL)

    def processes(self):
        """Every process that this stack has been seen to start and that still runs."""
        if self.launcher.poll() is None:
            self._seen |= set(psutil.Process(self.launcher.pid).children(recursive=True))
        return [p for p in self._seen if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]

    def stop(self, how=signal.SIGTERM):
        self.processes()
        self.launcher.send_signal(how)
        return self.launcher.wait(60)

    def clean_up(self):
        if self.launcher:
            self.stop()
            for process in self.processes():
                process.kill()
