"""Keeps copies of the database's rows, so that a test starts from one and builds nothing again."""

from copy import deepcopy

import pytest
from django.db import connection

from setfx.core import clock

_clocks = {}


def keep(name):
    """Copy every row into a schema of this name, with a function that puts them back."""
    tables = connection.introspection.table_names()
    with connection.cursor() as cursor:
        cursor.execute("SELECT " + ", ".join(f"EXISTS (SELECT FROM {t})" for t in tables))
        filled = [table for table, has in zip(tables, cursor.fetchone(), strict=True) if has]
        cursor.execute(f"CREATE SCHEMA {name}")
        refill = [f"DELETE FROM {table};" for table in tables]
        for table in filled:
            columns = _stored_columns(cursor, table)
            cursor.execute(f"CREATE TABLE {name}.{table} AS SELECT {columns} FROM {table}")
            refill.append(f"INSERT INTO {table} ({columns}) TABLE {name}.{table};")
        # As a replica, it passes the triggers and the foreign keys.
        cursor.execute(f"""
            CREATE FUNCTION {name}.restore(moment timestamptz) RETURNS void LANGUAGE plpgsql
            SET session_replication_role = replica AS $$ BEGIN
                {" ".join(refill)}
                UPDATE core_venue SET clock_offset = moment - clock_timestamp();
            END $$
        """)
    _clocks[name] = clock.now()


def restore(name):
    """Put back the rows of a copy, and the clock as it read then."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {name}.restore(%s)", [_clocks[name]])


def kept_fixture(build):
    """Make a fixture of `build(venue)`, which must change only the database. It runs once."""
    name, results = f"{build.__module__}_{build.__name__}".replace(".", "_"), []

    @pytest.fixture(name=build.__name__)
    def fixture(venue):
        if results:
            restore(name)
        else:
            result = build(venue)
            keep(name)
            results.append(_THE_VENUE if result is venue else result)
        return venue if results[0] is _THE_VENUE else deepcopy(results[0])

    return fixture


_THE_VENUE = object()


def _stored_columns(cursor, table):
    cursor.execute(
        "SELECT string_agg(quote_ident(attname), ', ') FROM pg_attribute "
        "WHERE attrelid = %s::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = ''",
        [table],
    )
    return cursor.fetchone()[0]
