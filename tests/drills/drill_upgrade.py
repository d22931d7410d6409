"""A venue's life across versions, through the `setfx` command."""

import json
import re
import subprocess
import sys
from zipfile import ZipFile

from setfx.launcher.backup import archive
from tests.stack.day import order
from tests.stack.running import Stack, free_port
from tests.support import one_line

# Two apps go back to their first migration, and one loses its table altogether.
OLDER = """
from django.core.management import call_command
from setfx.audit import seals
print(seals.seal())
call_command("migrate", "audit", "0001", verbosity=0)
call_command("migrate", "notices", "0001", verbosity=0)
call_command("migrate", "sessions", "zero", verbosity=0)
"""
NEWER = """
from setfx.core.sql import query
query("INSERT INTO django_migrations (app, name, applied) VALUES ('core', '9999_later', now())")
"""


def shell(stack, script):
    command = [sys.executable, "manage.py", "shell", "-v0", "-c", script]
    return subprocess.check_output(command, env=stack.settings, text=True).strip()


def contents(backup):
    with ZipFile(backup) as file:
        entries = {name: file.read(name) for name in file.namelist()}
    return json.loads(entries.pop(archive.MANIFEST)) | {"taken_at": None}, entries


def test_an_older_venue_is_backed_up_restored_and_upgraded_and_a_newer_refused(demo, tmp_path):
    backup, copy = tmp_path / "venue.zip", Stack(tmp_path / "copy")
    logins = demo.start("--demo", "--no-robots").demo["users"]
    resting = order(demo, "ceib", "buy", "1").json()
    seal = shell(demo, OLDER)
    demo.succeed("backup", backup)
    assert backup.stat().st_mode & 0o777 == 0o600
    assert "not empty" in one_line(demo.command("restore", backup))
    assert "not a backup" in one_line(demo.command("backup", demo.home / "secret_key"))
    demo.stop()

    copy.succeed("restore", backup)
    assert re.fullmatch(r"\d+:\w{64}", seal)
    copy.succeed("verify", "--seal", seal)
    assert (copy.home / "secret_key").read_text() == (demo.home / "secret_key").read_text()
    try:
        assert copy.start("--demo", "--no-robots").demo["users"] == logins
        taker = order(copy, "robl", "sell", "1").json()
        assert (taker["id"], len(taker["trades"])) == (resting["id"] + 1, 1)
    finally:
        copy.clean_up()

    assert "Run setfx up" in one_line(demo.command("verify"))
    assert "Traceback" not in demo.start("--demo", "--no-robots").output
    shell(demo, NEWER)
    demo.stop()
    demo.succeed("backup", backup)
    before = contents(backup)
    assert ["audit", "0002_index_changes"] in before[0]["migrations"]
    assert "newer version" in one_line(demo.command("up", "--demo", "--port", free_port()))
    demo.succeed("backup", backup)
    assert contents(backup) == before

    third = Stack(tmp_path / "third")
    assert "core.9999_later" in one_line(third.command("restore", backup))
    assert not list(third.home.iterdir())
