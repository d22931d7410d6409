"""Backup, restore and upgrade, through the `setfx` command."""

import json
import re
import subprocess
import sys
from zipfile import ZipFile

import pytest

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


def small_backup(path, **changes):
    manifest = {
        "product": "setfx",
        "format": 1,
        "version": "0.1.0",
        "taken_at": "2026-03-10T10:00:00-05:00",
        "migrations": [],
        "tables": {"core_venue": {"columns": ["id"], "rows": 1}},
        "sequences": {},
        "secrets": [],
    }
    with ZipFile(path, "w") as file:
        file.writestr("tables/core_venue.copy", "row\n")
        file.writestr("secrets/../key", "")
        file.writestr(archive.MANIFEST, json.dumps(manifest | changes))
    return path.read_bytes()


@pytest.mark.parametrize(
    ("spoil", "changes", "words"),
    [
        (lambda data: b"", {}, "not a setfx backup"),
        (lambda data: b"Plazo,Compra\n", {}, "not a setfx backup"),
        (lambda data: data[:-30], {}, "cut short"),
        (lambda data: data.replace(b"row\n", b"raw\n"), {}, "checksum"),
        (bytes, {"product": "other"}, "not a setfx backup"),
        (bytes, {"format": 2}, "newer version"),
        (bytes, {"tables": None}, "damaged"),
        (bytes, {"secrets": ["secret_key"]}, "is missing"),
        (bytes, {"secrets": ["../key"]}, "no file of a home"),
    ],
)
def test_a_bad_file_is_refused_before_anything_is_made(stack, tmp_path, spoil, changes, words):
    file = tmp_path / "venue.zip"
    file.write_bytes(spoil(small_backup(file, **changes)))
    assert words in one_line(stack.command("restore", file))
    assert not stack.home.exists()


def test_a_list_of_migrations_with_a_gap_is_refused(stack, tmp_path):
    small_backup(file := tmp_path / "venue.zip", migrations=[["core", "0002_venue"]])
    assert "gaps" in one_line(stack.command("restore", file))
    assert not list(stack.home.iterdir())


def test_a_backup_that_fails_leaves_the_one_before(tmp_path):
    before = small_backup(file := tmp_path / "venue.zip")
    with pytest.raises(KeyboardInterrupt), archive.writing(file):
        raise KeyboardInterrupt
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_there_is_nothing_to_back_up_in_a_new_home(stack, tmp_path):
    assert "no venue" in one_line(stack.command("backup", tmp_path / "venue.zip"))
    assert not stack.home.exists()
