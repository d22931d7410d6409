"""Backup and restore, through the `setfx` command."""

import json
from zipfile import ZipFile

import pytest

from setfx.launcher.backup import archive
from tests.stack.running import Stack
from tests.support import one_line


def test_a_restored_venue_verifies(demo, tmp_path):
    backup, copy = tmp_path / "venue.zip", Stack(tmp_path / "copy")
    demo.succeed("backup", backup)
    copy.succeed("restore", backup)
    copy.succeed("verify")
    assert (copy.home / "secret_key").read_text() == (demo.home / "secret_key").read_text()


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
