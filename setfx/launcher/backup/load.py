"""Loads a backup into an empty database. Schema and rows share one transaction."""

from collections.abc import Collection
from zipfile import ZipFile

from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from setfx.core.sql import query
from setfx.launcher import schema, snapshot
from setfx.launcher.backup import archive, catalogue
from setfx.launcher.backup.archive import Manifest, Table
from setfx.launcher.backup.practice_copy import make_a_practice_copy
from setfx.launcher.errors import LaunchError


def load(file: ZipFile, manifest: Manifest, *, as_rehearsal: bool = False) -> list[str]:
    """Give the tables that were left out, because no migration makes them."""
    schema.refuse_newer(manifest.migrations, str(file.filename))
    if not schema.is_a_version(manifest.migrations):
        raise archive.damaged(file.filename, "its list of migrations has gaps")
    if not catalogue.is_empty():
        raise LaunchError("The database at DATABASE_URL is not empty. Restore into a new one.")
    with transaction.atomic():
        catalogue.prepare_to_copy()
        snapshot.replay(manifest.migrations)
        _migrate(manifest.migrations)
        tables = catalogue.tables()
        if lacking := tables.keys() - manifest.tables.keys():
            raise archive.damaged(file.filename, f"it lacks the table {min(lacking)}")
        try:
            _replace_rows(file, manifest, tables)
        except (DataError, IntegrityError) as error:
            raise archive.damaged(file.filename, error) from None
        for name in catalogue.sequences().keys() & manifest.sequences.keys():
            query("SELECT setval(quote_ident(%s), %s)", name, manifest.sequences[name])
        _migrate(schema.known())
        if as_rehearsal:
            make_a_practice_copy()
    return sorted(manifest.tables.keys() - tables.keys())


def _migrate(wanted: Collection[schema.Key]) -> None:
    def settle(*_progress: object) -> None:
        connection.check_constraints()  # as a commit would: no table changes with checks pending

    executor = MigrationExecutor(connection, settle)
    undone = executor.migration_plan(executor.loader.graph.leaf_nodes())
    if plan := [(step, back) for step, back in undone if (step.app_label, step.name) in wanted]:
        executor.migrate(None, plan)


def _replace_rows(file: ZipFile, manifest: Manifest, tables: dict[str, list[str]]) -> None:
    """Load the backup's rows in place of the database's.

    Our triggers would refuse the past. Keys are checked afterwards, a table at a time.
    """
    names, keys = list(map(connection.ops.quote_name, tables)), catalogue.foreign_keys()
    for table, key, _definition in keys:
        query(f"ALTER TABLE {table} DROP CONSTRAINT {key}")
    for table in names:
        query(f"ALTER TABLE {table} DISABLE TRIGGER USER")
    query(f"TRUNCATE {', '.join(names)}")  # migrations write rows of their own
    for table, stated in manifest.tables.items():
        if table in tables:
            _copy_in(file, table, stated, tables[table])
    query(f"ANALYZE {', '.join(names)}")
    for table in names:
        query(f"ALTER TABLE {table} ENABLE TRIGGER USER")
    for table, key, definition in keys:
        query(f"ALTER TABLE {table} ADD CONSTRAINT {key} {definition}")


def _copy_in(file: ZipFile, table: str, stated: Table, columns: list[str]) -> None:
    if sorted(stated.columns) != sorted(columns):
        raise archive.damaged(file.filename, f"{table} has other columns than its migrations say")
    with (
        file.open(archive.table_entry(table)) as entry,
        connection.wrap_database_errors,
        connection.connection.cursor() as cursor,
    ):
        with cursor.copy(f"COPY {catalogue.target(table, stated.columns)} FROM STDIN") as rows:
            while chunk := entry.read(archive.CHUNK):
                rows.write(chunk)
        if cursor.rowcount != stated.rows:
            why = f"{table} has {cursor.rowcount} rows of {stated.rows}"
            raise archive.damaged(file.filename, why)
