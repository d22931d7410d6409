"""Gives the test run a home and servers of its own, before Django reads its settings."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

from setfx.home import Home
from setfx.launcher.embedded import Servers
from setfx.launcher.supervisor import Supervisor

OUT_OF_ORDER = "error:Lock out of order"
SERVERS = pytest.StashKey[Servers]()

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_load_initial_conftests(early_config):
    home = Home(Path(tempfile.mkdtemp(prefix="setfx-tests-")).resolve())
    for name in [n for n in os.environ if n.startswith(("SETFX_", "DATABASE_", "CELERY_"))]:
        del os.environ[name]
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # a run starts hundreds of processes
    os.environ["SETFX_HOME"] = str(home.path)
    os.environ["DJANGO_SETTINGS_MODULE"] = "setfx.settings"
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"  # Playwright keeps an event loop in this thread
    # In this process and in every venue that a test starts, a lock taken out of order fails.
    os.environ["PYTHONWARNINGS"] = OUT_OF_ORDER
    early_config.addinivalue_line("filterwarnings", OUT_OF_ORDER)
    supervisor = Supervisor(home, print)
    servers = early_config.stash[SERVERS] = Servers(home, supervisor)
    early_config.add_cleanup(lambda: shutil.rmtree(home.path))
    early_config.add_cleanup(servers.remove_sockets)
    early_config.add_cleanup(supervisor.stop)
