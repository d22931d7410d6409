import shutil
import tempfile
from pathlib import Path

import pytest

from tests.drills.servers import Postgres, Processes, start_redis
from tests.stack.conftest import demo, demo_home, stack
from tests.stack.running import Stack

pytest.register_assert_rewrite("tests.drills.aftermath", "tests.drills.flow", "tests.stack.day")

__all__ = ["demo", "demo_home", "stack"]


@pytest.fixture(scope="session")
def demo_backup(demo_home, tmp_path_factory):
    """Restoring this is quicker than founding another demo."""
    copy = Stack(tmp_path_factory.mktemp("backed up") / "home").copy_of(demo_home)
    copy.succeed("backup", backup := copy.home.with_name("demo.zip"))
    return backup


@pytest.fixture
def processes(tmp_path):
    # Not under pytest's folder, which a server that drops root's rights couldn't reach.
    with tempfile.TemporaryDirectory(prefix="setfx-drill-") as folder:
        Path(folder).chmod(0o711)
        with Processes(Path(folder), {}) as processes:
            yield processes
        for log in Path(folder).glob("*.log"):
            shutil.copy(log, tmp_path)


@pytest.fixture
def postgres(processes):
    return Postgres(processes)


@pytest.fixture
def own(processes, postgres):
    """A venue's settings, on a database that is still empty."""
    own = Stack(processes.folder / "home")
    own.url = f"https://127.0.0.1:{own.port}"
    own.settings |= {
        "SETFX_URL": own.url,
        "SETFX_SECRET_KEY": "the same on every machine, and long enough to pass Django's check",
        "DATABASE_URL": postgres.database("setfx"),
        "CELERY_BROKER_URL": start_redis(processes),
    }
    processes.settings = own.settings
    return own
