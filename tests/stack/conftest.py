import fcntl

import pytest

from tests.stack.running import Stack


@pytest.fixture
def stack(tmp_path):
    """Its home is under a private folder, and its path is too long for a socket."""
    private = tmp_path / ("private " + "x" * 100)
    private.mkdir(mode=0o700)
    stack = Stack(private / "home")
    yield stack
    stack.clean_up()


@pytest.fixture(scope="session")
def demo_home(tmp_path_factory, worker_id):
    """Founded once per run, by the first worker to need it."""
    own = tmp_path_factory.getbasetemp()
    home = (own if worker_id == "master" else own.parent) / "demo"
    with home.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not home.exists():
            stack = Stack(tmp_path_factory.mktemp("founded") / "home")
            try:
                stack.start("--demo", "--no-robots")
            finally:
                stack.clean_up()
            stack.home.rename(home)
    return home


@pytest.fixture
def demo(stack, demo_home):
    """A copy of a demo just founded, not yet started."""
    return stack.copy_of(demo_home)


@pytest.fixture(scope="module")
def running_demo(tmp_path_factory, demo_home):
    """For tests that don't mind each other's trades, and leave the clock alone."""
    stack = Stack(tmp_path_factory.mktemp("running") / "home").copy_of(demo_home)
    try:
        yield stack.start("--demo", "--no-robots")
    finally:
        stack.clean_up()
