"""An operator's own servers, each on a port and in a folder of the drill's own."""

import os
import pwd
import shutil
import signal
import socket
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import psycopg

from tests.stack.running import free_port
from tests.support import SETFX, eventually, needs

DEPLOY = Path(__file__).parents[2] / "deploy"
POSTGRES = "/usr/lib/postgresql/15/bin"


def tool(name, folder="/usr/sbin"):
    return needs(name, shutil.which(name, path=f"{folder}:{os.environ['PATH']}"))


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Processes:
    """A process manager that restarts nothing by itself."""

    def __init__(self, folder, settings):
        self.folder, self.settings = folder, settings
        self._running, self._recipes = {}, {}

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        for name in reversed(list(self._running)):
            self.stop(name)

    def run(self, name, *flags):
        """`setfx run`. A name such as `engine-2` tells two of a kind apart."""
        self.start(name, [SETFX, "run", name.partition("-")[0], *flags])

    def start(self, name, command, **options):
        self._recipes[name] = command, options
        with self.log(name).open("a") as log:
            self._running[name] = subprocess.Popen(
                list(map(str, command)),
                cwd=self.folder,
                env=os.environ | self.settings,
                stdout=log,
                stderr=log,
                start_new_session=True,
                **options,
            )

    def restart(self, name):
        command, options = self._recipes[name]
        self.start(name, command, **options)

    @contextmanager
    def frozen(self, name):
        self._running[name].send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._running[name].send_signal(signal.SIGCONT)

    def log(self, name):
        return self.folder / f"{name}.log"

    def stop(self, name, how=None):
        """As systemd does: signal the main process, then kill what is left. Give its status."""
        process = self._running.pop(name)
        process.send_signal(how or (signal.SIGINT if name == "postgres" else signal.SIGTERM))
        with suppress(subprocess.TimeoutExpired):
            process.wait(20)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        return process.wait()

    def have_started(self):
        """Whether each `setfx run` is past its checks, and has become its process."""
        assert self.all_alive()
        return not any(SETFX in psutil.Process(p.pid).cmdline() for p in self._running.values())

    def all_alive(self):
        return all(process.poll() is None for process in self._running.values())


class Postgres:
    """Debian's, with its defaults. Databases belong to a role that is no superuser."""

    def __init__(self, processes):
        self.port, data, options = free_port(), processes.folder / "data", {}
        data.mkdir()
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            options = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            os.chown(data, nobody.pw_uid, nobody.pw_gid)
        initdb = [tool("initdb", POSTGRES), "-D", data, "-U", "postgres", "-A", "trust"]
        initdb += ["--locale=C.UTF-8"]
        subprocess.run(initdb, cwd=data, check=True, capture_output=True, **options)
        server = [tool("postgres", POSTGRES), "-D", data, "-h", "127.0.0.1", "-p", self.port]
        processes.start("postgres", [*server, "-k", ""], **options)
        eventually(self._answers)
        self.execute("CREATE ROLE setfx LOGIN")

    def database(self, name):
        self.execute(f"CREATE DATABASE {name} OWNER setfx")
        return f"postgresql://setfx@127.0.0.1:{self.port}/{name}"

    def execute(self, statement, database="postgres"):
        address = f"postgresql://postgres@127.0.0.1:{self.port}/{database}"
        with psycopg.connect(address, autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def _answers(self):
        with suppress(psycopg.OperationalError):
            return self.execute("SELECT 1")


def start_redis(processes):
    port = free_port()
    options = ["--bind", "127.0.0.1", "--port", port, "--requirepass", "secret", "--save", ""]
    processes.start("redis", [tool("redis-server"), *options])
    eventually(lambda: listens(port))
    return f"redis://:secret@127.0.0.1:{port}/0"


def start_nginx(processes, port, web_ports):
    """The example in deploy/, with only its addresses and paths changed. Give the certificate."""
    folder = processes.folder
    certificate = folder / "fullchain.pem"
    request = [tool("openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes"]
    request += ["-subj", "/CN=setfx", "-addext", "subjectAltName=IP:127.0.0.1"]
    request += ["-keyout", folder / "key.pem", "-out", certificate]
    subprocess.run(request, check=True, capture_output=True)

    site = (DEPLOY / "nginx.conf").read_text()
    for theirs, ours in {
        ":8001 ": f":{web_ports[0]} ",
        ":8002 ": f":{web_ports[1]} ",
        "listen 80;": f"listen 127.0.0.1:{free_port()};",
        "listen 443 ": f"listen 127.0.0.1:{port} ",
        "/etc/ssl/setfx": str(folder),
    }.items():
        assert theirs in site
        site = site.replace(theirs, ours)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = "".join(f"{kind}_temp_path {folder / kind};" for kind in kinds)
    whole = f"daemon off; pid nginx.pid; events {{}} http {{ access_log off; {paths}\n{site}}}"
    (folder / "nginx.conf").write_text(whole)
    processes.start("nginx", [tool("nginx"), "-e", "stderr", "-p", folder, "-c", "nginx.conf"])
    eventually(lambda: listens(port))
    return certificate
