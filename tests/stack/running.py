"""Runs `setfx up` as its users do, on a home and a port of the test's own."""

import json
import os
import signal
import socket
import ssl
import subprocess

import httpx
import psutil

from tests.support import SETFX, eventually, setfx


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def everything(client, url):
    while url:
        page = client.get(url).raise_for_status().json()
        yield from page["results"]
        url = page["next"]


class Stack:
    verify_tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    """It trusts nobody. By default, each new client would load every public authority."""

    def __init__(self, home, program=SETFX, log=None):
        self.home, self.program = home, program
        self.settings = {"SETFX_HOME": str(home)}
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.launcher = None
        self._log = log or home.with_suffix(".log")
        self._seen = set()

    def copy_of(self, home):
        subprocess.run(["cp", "-a", home, self.home], check=True)
        return self

    def start(self, *flags, under=()):
        with self._log.open("w") as log:
            self.launcher = subprocess.Popen(
                [*under, self.program, "up", "--port", str(self.port), *flags],
                env=os.environ | self.settings,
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
        return setfx(*arguments, program=self.program, **self.settings | options)

    def succeed(self, *arguments, **options):
        done = self.command(*arguments, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def clock(self, *arguments):
        self.succeed("clock", *arguments)

    def api(self, username=None):
        tokens = {user["username"]: user["token"] for user in self.demo["users"]}
        headers = {"Authorization": f"Bearer {tokens[username]}"} if username else {}
        return self.client("/api/v1/", headers)

    def browser(self, username, language="es"):
        """Logged in through the form."""
        browser = self.client(headers={"Accept-Language": language, "Origin": self.url})
        browser.get("/login/")
        password = next(u["password"] for u in self.demo["users"] if u["username"] == username)
        form = {"username": username, "password": password}
        form["csrfmiddlewaretoken"] = browser.cookies["csrftoken"]
        assert browser.post("/login/", data=form).status_code == 302
        return browser

    def client(self, prefix="", headers=None):
        options = {"timeout": 30, "trust_env": False, "verify": self.verify_tls}
        return httpx.Client(base_url=self.url + prefix, headers=headers, **options)

    def get(self, path):
        with self.client() as client:
            return client.get(path)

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
