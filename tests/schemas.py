"""Tells whether two databases have the same tables, and whether the snapshot is up to date."""

import hashlib
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from django.db import connection
from django.db.migrations.loader import MigrationLoader

from setfx.core.sql import query

OURS = "'public'::regnamespace"
CATALOGUE = f"""
    SELECT concat_ws(' ', attrelid::regclass, attname, format_type(atttypid, atttypmod), attnotnull,
        attidentity, attgenerated, attnum, attcollation::regcollation, pg_get_expr(adbin, adrelid))
    FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
        LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    WHERE relnamespace = {OURS} AND attnum > 0
    UNION ALL SELECT concat_ws(' ', conrelid::regclass, conname, pg_get_constraintdef(oid))
    FROM pg_constraint WHERE connamespace = {OURS}
    UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
    UNION ALL SELECT concat_ws(' ', pg_get_triggerdef(oid), tgenabled, obj_description(oid))
    FROM pg_trigger WHERE NOT tgisinternal
    UNION ALL SELECT pg_get_functiondef(oid) FROM pg_proc WHERE pronamespace = {OURS}
    UNION ALL SELECT concat_ws(' ', sequencename, data_type, start_value, max_value, increment_by)
    FROM pg_sequences
"""


def definitions():
    """Those of every column, constraint, index, trigger, function and sequence."""
    return sorted(definition for (definition,) in query(CATALOGUE))


@contextmanager
def connected_to(name):
    connection.close()
    usual, connection.settings_dict["NAME"] = connection.settings_dict["NAME"], name
    try:
        yield
    finally:
        connection.close()
        connection.settings_dict["NAME"] = usual


def heading_for(body):
    """A snapshot's first line. Its digest ties the rest to the migrations that it was made from."""
    digest = hashlib.sha256(body.encode())
    for key, migration in sorted(MigrationLoader(None).disk_migrations.items()):
        digest.update(f"{key}".encode())
        digest.update(Path(import_module(migration.__module__).__file__).read_bytes())
    return f"-- Written by `make snapshot`, and never by hand. {digest.hexdigest()}\n"
