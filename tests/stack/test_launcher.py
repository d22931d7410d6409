import re
import socket
import tomllib
from pathlib import Path

import pytest

from setfx.launcher import upkeep
from tests.stack.running import Stack, free_port
from tests.support import one_line


def test_an_empty_venue_is_real_and_stays_so(stack):
    stack.start()
    assert "create-admin" in stack.output
    assert "Demo" not in stack.get("/login/").text
    assert stack.get("/demo/enter/").status_code == 404
    assert stack.get("/static/setfx/frame.css").status_code == 200
    assert not (stack.home / "demo.json").exists()
    assert stack.home.parent.stat().st_mode & 0o777 == 0o700
    assert (stack.home / "secret_key").stat().st_mode & 0o777 == 0o600

    create = ("create-admin", "first", "--password-stdin")
    assert "too short" in one_line(stack.command(*create, stdin="short\n"))
    assert stack.command(*create, stdin="a long enough secret\n").returncode == 0
    assert "real venue" in one_line(stack.command("clock", "23:59"))
    assert "already running" in one_line(stack.command("up", "--port", free_port()))
    assert stack.is_healthy()

    assert stack.stop() == 0
    assert stack.processes() == []
    assert "No venue is running" in one_line(stack.command("clock", "23:59"))
    assert "can't become a demo" in one_line(stack.command("up", "--demo", "--port", stack.port))


def test_a_taken_port(stack):
    with socket.create_server(("127.0.0.1", stack.port)):
        assert f"Port {stack.port}" in one_line(stack.command("up", "--port", stack.port))


@pytest.mark.parametrize(
    ("name", "address"),
    [
        ("DATABASE_URL", "postgresql://u:hunter2@127.0.0.1:{port}/setfx"),
        ("DATABASE_URL", "sqlite:///hunter2.db"),
        ("CELERY_BROKER_URL", "redis://:hunter2@127.0.0.1:{port}/0"),
    ],
)
def test_a_server_that_cannot_be_reached(tmp_path, name, address):
    with socket.socket() as ours:  # bound and not listening, so nobody else can be there
        ours.bind(("127.0.0.1", 0))
        setting = {name: address.format(port=ours.getsockname()[1])}
        line = one_line(Stack(tmp_path / "home").command("up", "--port", free_port(), **setting))
    assert name in line
    assert "hunter2" not in line


def test_run_and_migrate_say_which_settings_they_lack(stack):
    line = one_line(stack.command("run", "engine", SETFX_URL="https://setfx.example.com"))
    assert "Set DATABASE_URL, CELERY_BROKER_URL, SETFX_SECRET_KEY." in line
    assert "Set DATABASE_URL." in one_line(stack.command("migrate"))
    assert not stack.home.exists()


def test_a_log_is_rotated_while_its_process_writes_to_it(tmp_path):
    log = tmp_path / "web.log"
    with log.open("ab", buffering=0) as output:
        output.truncate(upkeep.LOG_BYTES + 1)
        upkeep.rotate(log)
        output.write(b"next line")
        upkeep.rotate(log)
    assert log.read_text() == "next line"
    assert (tmp_path / "web.old").stat().st_size == upkeep.LOG_BYTES + 1


def test_data_of_a_postgresql_that_is_not_here_is_left_alone_with_a_way_forward(stack):
    (stack.home / "postgres").mkdir(parents=True)
    (stack.home / "postgres/PG_VERSION").write_text("14\n")
    line = one_line(stack.command("up", "--port", stack.port))
    assert ("PostgreSQL 14" in line, "setfx restore" in line) == (True, True)


def test_the_deployment_s_lock_is_the_tested_one():
    def pinned(path):
        return set(
            re.findall(r"^[\w.-]+==\S+", (Path(__file__).parents[2] / path).read_text(), re.M)
        )

    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    deployed = pinned("deploy/requirements.txt")
    assert deployed < pinned("requirements.txt")
    needed = {re.match(r"[\w.-]+", each)[0] for each in project["dependencies"]}
    assert needed <= {pin.partition("==")[0] for pin in deployed}
