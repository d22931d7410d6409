"""`setfx backup`. It reads one snapshot, and takes no lock that trading waits for."""

from importlib.metadata import version
from io import BufferedWriter
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from django.conf import settings
from django.db import connection, transaction

from setfx.core import clock
from setfx.core.sql import query
from setfx.home import SECRET_FILES, SECRET_KEY, Home
from setfx.launcher import schema, venue
from setfx.launcher.backup import archive, catalogue
from setfx.launcher.backup.archive import Manifest, Table


def back_up(home: Home, path: Path) -> Manifest:
    venue.require_founded()
    names = ", ".join(map(connection.ops.quote_name, catalogue.tables()))
    secrets = _secrets(home)
    with archive.writing(path) as file, transaction.atomic():
        query("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        # Before the snapshot, to which a table that a migration rewrote would look empty.
        query(f"LOCK {names} IN ACCESS SHARE MODE")
        catalogue.prepare_to_copy()
        manifest = Manifest(
            product="setfx",
            format=archive.FORMAT,
            version=version("setfx"),
            taken_at=clock.now(),
            migrations=schema.applied(),
            tables={
                name: _copy_out(file, name, columns) for name, columns in catalogue.tables().items()
            },
            sequences={name: last for name, last in catalogue.sequences().items() if last},
            secrets=list(secrets),
        )
        for name, text in secrets.items():
            file.writestr(archive.secret_entry(name), text)
        file.writestr(archive.MANIFEST, manifest.model_dump_json(indent=1))
    return manifest


def _secrets(home: Home) -> dict[str, str]:
    """Gather the home's secrets. The key is the one in force, which may be the environment's."""
    files = (home.path / name for name in SECRET_FILES)
    kept = {file.name: file.read_text(encoding="utf-8") for file in files if file.exists()}
    return kept | {SECRET_KEY: settings.SECRET_KEY}


def _copy_out(file: ZipFile, table: str, columns: list[str]) -> Table:
    entry: Any = file.open(archive.table_entry(table), "w", force_zip64=True)
    with (
        BufferedWriter(entry, archive.CHUNK) as buffer,
        connection.wrap_database_errors,
        connection.connection.cursor() as cursor,
    ):
        with cursor.copy(f"COPY {catalogue.target(table, columns)} TO STDOUT") as rows:
            buffer.writelines(rows)
        return Table(columns=columns, rows=cursor.rowcount)
