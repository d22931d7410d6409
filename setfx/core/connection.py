"""What each connection to PostgreSQL sets up for itself, and how long work stays connected."""

import json
import os
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psycopg
from django.db import connection
from django.db.backends.signals import connection_created
from django.dispatch import receiver

from setfx.servers import FROZEN_SECONDS, SESSION_SETTINGS

# Set after connecting, since a pooler refuses them as start-up options. A setting that this
# version of PostgreSQL lacks is passed over. A commit may be made more durable, and never less.
_PIN = """
    SELECT set_config(key, value, false) FROM json_each_text(%s)
    WHERE current_setting(key, true) IS NOT NULL
    UNION ALL
    SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') IN ('off', 'local')
"""


@receiver(connection_created)
def _pin(connection: Any, **_signal: Any) -> None:
    name = (
        f"setfx {os.environ.get('SETFX_PROCESS', 'command')} {os.getpid()}@{socket.gethostname()}"
    )
    with connection.wrap_database_errors:
        connection.connection.execute(
            _PIN, [json.dumps(SESSION_SETTINGS | {"application_name": name})]
        )
    _try_this_host_first(connection.settings_dict, connection.connection.info)


def _try_this_host_first(settings: dict[str, Any], info: psycopg.ConnectionInfo) -> None:
    """Put the host that answered first in the list.

    After a failover, each new connection would otherwise wait for the old primary again.
    """
    hosts, ports = (str(settings[part]).split(",") for part in ("HOST", "PORT"))
    if len(hosts) == len(ports) > 1:
        servers = zip(hosts, ports, strict=True)
        in_order = sorted(servers, key=lambda server: server != (info.host, str(info.port)))
        hosts_text, ports_text = map(",".join, zip(*in_order, strict=True))
        settings.update(HOST=hosts_text, PORT=ports_text)


@contextmanager
def at_work(most_seconds: float = 600) -> Iterator[None]:
    """Keep a transaction from looking frozen while this process computes, or waits for another.

    A thread shows life for it, so a process that really is frozen still loses its locks.
    """
    if not connection.in_atomic_block:
        yield
        return
    own, is_done = connection.connection, threading.Event()

    def show_life() -> None:
        deadline = time.monotonic() + most_seconds
        while not is_done.wait(FROZEN_SECONDS / 6) and time.monotonic() < deadline:
            with suppress(psycopg.Error):  # the work itself will meet the same error
                own.execute("SELECT 1")

    thread = threading.Thread(target=show_life, name="at work", daemon=True)
    thread.start()
    try:
        yield
    finally:
        is_done.set()
        thread.join()
