"""The snapshot makes just what the migrations do. `make snapshot` writes it from this run."""

import os
import re
from contextlib import contextmanager

from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from setfx.core.sql import query
from setfx.launcher import schema, snapshot
from tests.schemas import connected_to, definitions, heading_for

# pgtrigger sends this function again with every trigger.
REPEATED = re.compile(r'\s*CREATE OR REPLACE FUNCTION "public"._pgtrigger_should.*?plpgsql;', re.S)


@contextmanager
def new_database(name):
    query(f"CREATE DATABASE {name}")
    with connected_to(name):
        yield


def contents():
    """Every object's definition and every row, less the moments when rows were written."""
    found = definitions()
    for table in connection.introspection.table_names():
        rows = query(f"SELECT (to_jsonb(t) - 'history_date' - 'applied')::text FROM {table} AS t")
        found += sorted(f"{table} {row}" for (row,) in rows)
    return found


def migrate_from_nothing():
    """Have Django run every migration. Gives the text of a snapshot."""
    parts = []

    def announce(stage, migration=None, _is_fake=False):
        if stage == "apply_start":
            parts.append(snapshot.HEADING.format(migration.app_label, migration.name))

    def note(execute, sql, parameters, many, context):
        result = execute(sql, parameters, many, context)
        if not re.match(r'\s*(SELECT|(RELEASE )?SAVEPOINT)|.*"django_migrations"', sql):
            sql = connection.ops.compose_sql(sql, parameters) if parameters is not None else sql
            sql = REPEATED.sub("", sql) if any(map(REPEATED.search, parts)) else sql
            parts.append(sql.strip().removesuffix(";") + ";\n")
        return result

    executor = MigrationExecutor(connection, announce)
    with connection.execute_wrapper(note):
        executor.migrate(executor.loader.graph.leaf_nodes())
    return heading_for(body := "".join(parts)) + body


def test_a_database_founded_from_the_snapshot_is_the_one_that_the_migrations_make(database):
    with new_database("migrated"):
        written, migrated = migrate_from_nothing(), contents()
    if os.environ.get("WRITE_SNAPSHOT"):
        snapshot.FILE.write_text(written, "utf-8")
    with new_database("replayed"):
        snapshot.replay(schema.known())
        assert contents() == migrated
    assert sum("CREATE TRIGGER" in line for line in migrated) > 50
