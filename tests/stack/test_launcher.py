import socket

import pytest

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
