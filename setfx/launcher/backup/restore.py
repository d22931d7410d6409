"""`setfx restore`: makes a venue in an empty home, or leaves that home empty."""

import contextlib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

import click

from setfx.home import SECRET_KEY, Home
from setfx.launcher import tenancy, venue
from setfx.launcher.backup import archive
from setfx.launcher.backup.archive import Manifest
from setfx.launcher.errors import LaunchError


def restore(home: Home, path: Path, *, as_rehearsal: bool = False) -> Manifest:
    _require_empty(home)
    with archive.reading(path) as (file, manifest), _filling(home):
        # With a key of its own, a practice copy can sign nothing that the venue would take.
        for name in (n for n in manifest.secrets if not (as_rehearsal and n == SECRET_KEY)):
            home.write(name, file.read(archive.secret_entry(name)).decode())
        with _database(home):
            from setfx.launcher.backup.load import load

            for table in load(file, manifest, as_rehearsal=as_rehearsal):
                click.echo(f"Left out {table}, which is not one of setfx's tables.", err=True)
    return manifest


@contextlib.contextmanager
def _filling(home: Home) -> Iterator[None]:
    with tenancy.sole_use(home):
        _require_empty(home)  # again, now that nobody else can fill it
        try:
            yield
        except BaseException:
            for entry in _contents(home):
                if entry.is_dir():
                    shutil.rmtree(entry)
                else:
                    entry.unlink()
            raise


@contextlib.contextmanager
def _database(home: Home) -> Iterator[None]:
    with contextlib.ExitStack() as undo:
        if not os.environ.get("DATABASE_URL"):
            _supervisor, servers = undo.enter_context(tenancy.supervised(home))
            servers.start_postgres()
        with venue.connected():
            yield


def _require_empty(home: Home) -> None:
    if any(entry.name != tenancy.LOCK for entry in _contents(home)):
        raise LaunchError(f"{home.path} is not empty. Set SETFX_HOME to a new folder.")


def _contents(home: Home) -> list[Path]:
    entries = home.path.iterdir() if home.path.is_dir() else ()
    return [entry for entry in entries if entry.name != "lost+found"]  # it may be a whole disk
