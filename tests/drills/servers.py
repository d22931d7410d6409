"""An operator's own servers, each on a port and in a folder of the drill's own."""

import grp
import os
import pwd
import shutil
import signal
import socket
import ssl
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

import psutil
import psycopg
from imapclient import IMAPClient

from tests.stack.running import free_port
from tests.support import SETFX, eventually, needs, self_signed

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

    def run(self, name, *flags, under=()):
        """`setfx run`. A name such as `engine-2` tells two of a kind apart."""
        self.start(name, [*under, SETFX, "run", name.partition("-")[0], *flags])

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
        os.killpg(self.id(name), signal.SIGSTOP)
        try:
            yield
        finally:
            os.killpg(self.id(name), signal.SIGCONT)

    def id(self, name):
        return self._running[name].pid

    def log(self, name):
        return self.folder / f"{name}.log"

    def stop(self, name, how=None):
        """As systemd does: signal the main process, then kill what is left. Give its status."""
        process = self._running.pop(name)
        process.send_signal(how or (signal.SIGINT if "postgres" in name else signal.SIGTERM))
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


def unprivileged(folder):
    """Make a folder for a server that won't run as root, and give the options to start it with."""
    folder.mkdir(mode=0o700)
    if os.geteuid():
        return {}
    nobody = pwd.getpwnam("nobody")
    os.chown(folder, nobody.pw_uid, nobody.pw_gid)
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


class Postgres:
    """Debian's, with its defaults. Databases belong to a role that is no superuser."""

    def __init__(self, processes, replica_of=None):
        name = "postgres-replica" if replica_of else "postgres"
        self.port, data = free_port(), processes.folder / name
        options = unprivileged(data)
        if replica_of:
            create = [tool("pg_basebackup", POSTGRES), "-R", "-c", "fast"]
            create += ["-h", "127.0.0.1", "-p", str(replica_of.port)]
        else:
            create = [tool("initdb", POSTGRES), "-A", "trust", "--locale=C.UTF-8"]
        create += ["-D", data, "-U", "postgres"]
        subprocess.run(create, cwd=data, check=True, capture_output=True, **options)
        server = [tool("postgres", POSTGRES), "-D", data, "-h", "127.0.0.1", "-p", self.port]
        processes.start(name, [*server, "-k", ""], **options)
        eventually(self._answers)
        if replica_of:
            replica_of.execute("ALTER SYSTEM SET synchronous_standby_names = '*'")
            replica_of.execute("SELECT pg_reload_conf()")
            state = "SELECT sync_state FROM pg_stat_replication"
            eventually(lambda: replica_of.execute(state) == [("sync",)])
        else:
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


def start_redis(processes, *, tls=False):
    port = free_port()
    options = ["--bind", "127.0.0.1", "--port", port, "--requirepass", "secret", "--save", ""]
    if tls:
        certificate, key = self_signed(processes.folder)
        options += ["--port", 0, "--tls-port", port, "--tls-auth-clients", "no"]
        options += ["--tls-cert-file", certificate, "--tls-key-file", key]
    processes.start("redis", [tool("redis-server"), *options])
    eventually(lambda: listens(port))
    return f"{'rediss' if tls else 'redis'}://:secret@127.0.0.1:{port}/0"


def start_pgbouncer(processes, postgres):
    """Start it in session mode, with the pool that the guide asks for. Give its address."""
    port, folder = free_port(), processes.folder / "pgbouncer"
    options = unprivileged(folder)
    (folder / "users").write_text('"setfx" ""\n')
    lines = ["[databases]", f"setfx = host=127.0.0.1 port={postgres.port}", "[pgbouncer]"]
    lines += ["listen_addr = 127.0.0.1", f"listen_port = {port}", "unix_socket_dir ="]
    lines += ["auth_type = trust", f"auth_file = {folder}/users"]
    lines += ["pool_mode = session", "default_pool_size = 90"]
    (folder / "ini").write_text("\n".join(lines) + "\n")
    processes.start("pgbouncer", [tool("pgbouncer"), folder / "ini"], **options)
    eventually(lambda: listens(port))
    return f"postgresql://setfx@127.0.0.1:{port}/setfx"


def start_nginx(processes, port, web_ports):
    """The example in deploy/, with only its addresses and paths changed. Give the certificate."""
    folder = processes.folder
    certificate, _key = self_signed(folder)
    site = (DEPLOY / "nginx.conf").read_text()
    for theirs, ours in {
        ":8001 ": f":{web_ports[0]} ",
        ":8002 ": f":{web_ports[1]} ",
        "listen 80;": f"listen 127.0.0.1:{free_port()};",
        "listen 443 ": f"listen 127.0.0.1:{port} ",
        "/etc/ssl/setfx": str(folder),
        "/var/log/nginx/setfx.log": str(folder / "nginx-setfx.log"),
    }.items():
        assert theirs in site
        site = site.replace(theirs, ours)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = "".join(f"{kind}_temp_path {folder / kind};" for kind in kinds)
    usual_log = f"access_log {folder}/nginx-access.log;"  # as Debian's own file has it
    whole = f"daemon off; pid nginx.pid; events {{}} http {{ {usual_log} {paths}\n{site}}}"
    (folder / "nginx.conf").write_text(whole)
    processes.start("nginx", [tool("nginx"), "-e", "stderr", "-p", folder, "-c", "nginx.conf"])
    eventually(lambda: listens(port))
    return certificate


DOVECOT = """
base_dir = {folder}/run
state_dir = {folder}/state
log_path = /dev/stderr
protocols = imap
listen = 127.0.0.1
ssl = required
ssl_cert = <{certificate}
ssl_key = <{key}
auth_mechanisms = plain xoauth2
auth_failure_delay = 0
default_internal_user = {user}
default_internal_group = {group}
default_login_user = {user}
first_valid_uid = 1
mail_location = maildir:{folder}/mail
passdb {{
  driver = static
  args = password={password}
}}
userdb {{
  driver = static
  args = uid={user} gid={group} home={folder}/mail
}}
service anvil {{
  chroot =
}}
service imap-login {{
  chroot =
  inet_listener imap {{
    port = {plain_port}
  }}
  inet_listener imaps {{
    port = {port}
  }}
}}
"""


class Dovecot:
    """Debian's IMAP server, with one mailbox. Its password also passes as an OAuth 2 token."""

    password = "open/sesame"

    def __init__(self, processes):
        self.port, self.plain_port = free_port(), free_port()
        self.folder = processes.folder / "dovecot"
        options = unprivileged(self.folder)
        self.certificate, self.key = self_signed(processes.folder)
        self.key.chmod(0o644)
        owner = pwd.getpwuid(options.get("user", os.getuid()))
        names = {"user": owner.pw_name, "group": grp.getgrgid(owner.pw_gid).gr_name}
        configuration = self.folder / "dovecot.conf"
        configuration.write_text(DOVECOT.format(password=self.password, **vars(self), **names))
        processes.start("dovecot", [tool("dovecot"), "-F", "-c", configuration], **options)
        eventually(lambda: listens(self.port))

    def url(self, password=True):
        secret = f":{quote(self.password, safe='')}" if password else ""
        return f"imaps://curva%40venue.example{secret}@127.0.0.1:{self.port}"

    def deliver(self, message, folder="INBOX"):
        tls = ssl.create_default_context(cafile=self.certificate)
        with IMAPClient("127.0.0.1", self.port, ssl_context=tls) as client:
            client.login("curva", self.password)
            if not client.folder_exists(folder):
                client.create_folder(folder)
            client.append(folder, bytes(message))


def serve(own, processes, *, beat_under=()):
    """Start two web processes behind nginx, and the other four with a standby engine."""
    ports = [free_port(), free_port()]
    for number, port in enumerate(ports, 1):
        processes.run(f"web-{number}", "--port", port)
    processes.run("beat", under=beat_under)
    for name in ("worker", "outbound", "engine-1", "engine-2"):
        processes.run(name)
    own.verify_tls = ssl.create_default_context(cafile=start_nginx(processes, own.port, ports))
    eventually(processes.have_started)
    eventually(own.is_healthy)
