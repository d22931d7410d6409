"""What the database holds, by its own account. So it serves for any version's tables."""

from django.contrib.sessions.models import Session
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from setfx.core.sql import query
from setfx.schedule.models import Heartbeat, Peak
from setfx.web.models import SentForm

_OURS = """
    relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
    AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = pg_class.oid AND deptype = 'e')
"""
_MIGRATIONS = MigrationRecorder.Migration._meta.db_table
_LEFT_OUT = [_MIGRATIONS, *(model._meta.db_table for model in (Session, Heartbeat, Peak, SentForm))]


def is_empty() -> bool:
    return not query(f"SELECT 1 FROM pg_class WHERE {_OURS} LIMIT 1")


def tables() -> dict[str, list[str]]:
    """Give each table worth keeping, and its columns, less those that PostgreSQL works out."""
    columns = f"""
        SELECT relname, array_agg(attname::text ORDER BY attnum)
        FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
        WHERE {_OURS} AND relkind = 'r' AND relname <> ALL(%s)
            AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
        GROUP BY relname ORDER BY relname
    """
    return dict(query(columns, _LEFT_OUT))


def sequences() -> dict[str, int | None]:
    """Give the last value that each has given, if any. Sequences are outside every snapshot."""
    values = f"""
        SELECT relname, pg_sequence_last_value(oid) FROM pg_class
        WHERE {_OURS} AND relkind = 'S' AND NOT starts_with(relname, %s) ORDER BY relname
    """
    return dict(query(values, _MIGRATIONS))


def foreign_keys() -> list[tuple[str, str, str]]:
    """Give each one's table, name and definition, as SQL."""
    return query(f"""
        SELECT quote_ident(relname), quote_ident(conname), pg_get_constraintdef(pg_constraint.oid)
        FROM pg_constraint JOIN pg_class ON pg_class.oid = conrelid WHERE {_OURS} AND contype = 'f'
    """)


def prepare_to_copy() -> None:
    """Set this transaction up to give the same text on any server, however slow the disk is."""
    query("SET LOCAL extra_float_digits = 3")
    query("SET LOCAL idle_in_transaction_session_timeout = 0")


def target(table: str, columns: list[str]) -> str:
    quote = connection.ops.quote_name
    return f"{quote(table)} ({', '.join(map(quote, columns))})"
