"""A venue's life across versions, through the `setfx` command."""

import json
import re
import subprocess
import sys
from zipfile import ZipFile

from setfx.launcher.backup import archive
from tests.released import checkout
from tests.stack.day import finished_steps, order, send_quotes
from tests.stack.running import Stack, free_port
from tests.support import one_line

SEAL = """
from setfx.audit import seals
print(seals.seal(), seals.__file__)
"""
NEWER = """
from setfx.core.sql import query
query("INSERT INTO django_migrations (app, name, applied) VALUES ('core', '9999_later', now())")
"""


def shell(stack, script):
    command = [sys.executable, "-P", "-m", "django", "shell", "-v0", "-c", script]
    settings = stack.settings | {"DJANGO_SETTINGS_MODULE": "setfx.settings"}
    return subprocess.check_output(command, env=settings, text=True).strip()


def contents(backup):
    with ZipFile(backup) as file:
        entries = {name: file.read(name) for name in file.namelist()}
    return json.loads(entries.pop(archive.MANIFEST)) | {"taken_at": None}, entries


def test_a_released_venue_is_backed_up_restored_and_upgraded_and_a_newer_refused(stack, tmp_path):
    backup, copy, demo = tmp_path / "venue.zip", Stack(tmp_path / "copy"), stack
    demo.settings["PYTHONPATH"] = release = str(checkout.unpack(1, tmp_path / "release"))
    logins = demo.start("--demo", "--no-robots").demo["users"]
    resting = order(demo, "ceib", "buy", "1").json()
    seal, source = shell(demo, SEAL).split()
    assert source.startswith(release)
    del demo.settings["PYTHONPATH"]  # from here on, each command is today's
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
    assert len(order(demo, "robl", "sell", "1").json()["trades"]) == 1
    send_quotes(demo)
    demo.clock("17:15")
    finished_steps(demo, demo.demo["date"])
    demo.succeed("verify", "--seal", seal)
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
