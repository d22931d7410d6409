"""Runs plain SQL, where the ORM would cost several times the database or can't say the thing.

That is the path of an order, what every open page polls, and PostgreSQL's own locks and catalogues.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache, lru_cache, wraps
from typing import Any

import psycopg
from django.db import DEFAULT_DB_ALIAS, InterfaceError, OperationalError, connections, models
from psycopg.sql import quote

Row = dict[str, Any]
"""By column. Every row of one call has the same keys."""
Rows = Callable[[datetime], models.QuerySet[Any, Any]]
"""Builds a query from a moment, which it may only shift and compare with."""
_SOME_MOMENT = datetime(1, 2, 3, tzinfo=UTC)


def insert(model: type[models.Model], rows: Sequence[Row], tail: str = "") -> list[tuple[Any, ...]]:
    """Insert in order. `tail` is further SQL, such as a RETURNING clause, whose rows come back."""
    if not rows:
        return []
    statement, values = insertion(model, rows)
    return query(f"{statement} {tail}", values)


def insertion(model: type[models.Model], rows: Sequence[Row]) -> tuple[str, str]:
    """Give the statement that inserts some rows, and its one parameter."""
    table, columns = model._meta.db_table, ", ".join(rows[0])
    source = f"SELECT {columns} FROM json_populate_recordset(NULL::{table}, %s)"
    return f"INSERT INTO {table} ({columns}) {source}", json.dumps(rows, default=str)


def update(model: type[models.Model], rows: Sequence[Row]) -> None:
    """Set each row's columns, by its `id`."""
    if rows:
        table = model._meta.db_table
        assignments = ", ".join(f"{name} = new.{name}" for name in rows[0] if name != "id")
        query(
            f"UPDATE {table} AS old SET {assignments} "
            f"FROM json_populate_recordset(NULL::{table}, %s) AS new "
            # Without the ids spelt out, the planner guesses at 100 rows and may scan the table.
            "WHERE old.id = new.id AND old.id = ANY(%s::bigint[])",
            json.dumps(rows, default=str),
            [row["id"] for row in rows],
        )


def query(statement: str, *parameters: Any) -> list[tuple[Any, ...]]:
    """Run it in Django's transaction, but bound on the server, which then keeps its plan."""
    database = connections[DEFAULT_DB_ALIAS]
    database.close_if_health_check_failed()
    database.ensure_connection()
    with database.wrap_database_errors:
        return _run(database.connection, statement, parameters)


def _run(
    connection: psycopg.Connection, statement: str, parameters: Sequence[Any]
) -> list[tuple[Any, ...]]:
    """Run a statement on the cursor that last ran it, if the connection has kept that one.

    Given the very same string, a cursor keeps its converters, which cost more than a small read.
    """
    kept = vars(connection).setdefault("cursors_by_statement", {})
    statement, cursor = kept.pop(statement, None) or (statement, psycopg.Cursor(connection))
    cursor.execute(statement, parameters or None)
    rows = cursor.fetchall() if cursor.rownumber is not None else []
    if len(rows) <= 1:  # since a cursor holds on to its last result
        kept[statement] = statement, cursor
    return rows


def planned_once(statement: str) -> str:
    """Hide a statement's parameters from the planner, which then has no cause to plan it again.

    This is for a lookup whose best plan is the same for any values, and costs more than its run.
    """
    return statement.replace("%s", "(SELECT %s)")


def fetch(
    kinds: Sequence[type[models.Model]], source: str, *parameters: Any, also: str = ""
) -> list[Any]:
    """Give the first row that `fetch_all` would. With no row, it gives nothing."""
    return next(fetch_all(kinds, source, *parameters, also=also), [])


def fetch_all(
    kinds: Sequence[type[models.Model]], source: str, *parameters: Any, also: str = ""
) -> Iterator[list[Any]]:
    """Give each row of `SELECT … FROM source`, as a record of each kind.

    The values of any columns named in `also` follow them.
    """
    statement = f"SELECT {_columns_of(*kinds)}{also and ','} {also} FROM {source}"
    for row in _read(statement, *parameters):
        values = iter(row)
        yield [*(_record(kind, values) for kind in kinds), *values]


def _read(statement: str, *parameters: Any) -> list[tuple[Any, ...]]:
    """Run a read. A request's first is also its check that the connection is alive."""
    database: Any = connections[DEFAULT_DB_ALIAS]
    if database.connection and not (database.health_check_done or database.in_atomic_block):
        database.health_check_done = True
        with suppress(OperationalError):
            return query(statement, *parameters)
        database.close()
    return query(statement, *parameters)


def _record(kind: type[models.Model], values: Iterator[Any]) -> models.Model | None:
    """Make a record of the next values. An outer join that found nothing gives none."""
    own = [
        json.loads(value) if value and isinstance(field, models.JSONField) else value
        for field, value in zip(kind._meta.concrete_fields, values, strict=False)
    ]
    record = kind.from_db(DEFAULT_DB_ALIAS, (), own)
    return None if record.pk is None else record


@cache
def _columns_of(*kinds: type[models.Model]) -> str:
    return ", ".join(
        f"{k._meta.db_table}.{f.column}" for k in kinds for f in k._meta.concrete_fields
    )


def worded_once(build: Callable[..., models.QuerySet[Any, Any]]) -> Callable[..., list[Any]]:
    """Keep the SQL of a queryset that every open page needs, since wording it is most of its cost.

    `build` takes a moment, which it may only shift and compare with, and then the values that it is
    kept by.
    It must give whole records with no joins, or a `values_list` of plain columns.
    """

    @lru_cache(4000)
    def worded(*key: object) -> tuple[Any, str, Sequence[Any]]:
        rows = build(_SOME_MOMENT, *key).query
        return rows.default_cols and rows.model, *rows.sql_with_params()

    @wraps(build)
    def run(moment: datetime, *key: object) -> list[Any]:
        kind, statement, values = worded(*key)
        rows = _read(statement, *_at(moment, values))
        return [_record(kind, iter(row)) for row in rows] if kind else rows

    return run


def have_rows(builds: tuple[Rows, ...], moment: datetime) -> tuple[bool, ...]:
    """Say of each query whether it has any row, in one statement that is worded once."""
    statement, values = _asking_of(builds)
    return _read(statement, *_at(moment, values))[0]


@lru_cache(8)
def _asking_of(builds: tuple[Rows, ...]) -> tuple[str, list[Any]]:
    """Word the statement with its constants written in, so that one plan serves for good."""
    worded = [build(_SOME_MOMENT).query.exists().sql_with_params() for build in builds]
    tests = ", ".join(f"EXISTS ({statement})" for statement, _values in worded)
    values = [value for _statement, own in worded for value in own]
    written = ("%s" if _is_a_moment(value) else quote(value).replace("%", "%%") for value in values)
    return f"SELECT {tests.replace('%%', '%%%%')}" % tuple(written), [*filter(_is_a_moment, values)]


def _is_a_moment(value: object) -> bool:
    return isinstance(value, datetime) and value.year == _SOME_MOMENT.year


def _at(moment: datetime, values: Sequence[Any]) -> list[Any]:
    """Put a moment in the place of the one that a statement was worded with."""
    return [moment + (value - _SOME_MOMENT) if _is_a_moment(value) else value for value in values]


def is_outage(error: Exception) -> bool:
    """Say whether the database was away or busy, so that the same work may well succeed later."""
    is_past_a_limit = str(getattr(error.__cause__, "sqlstate", "")).startswith("54")
    return isinstance(error, OperationalError | InterfaceError) and not is_past_a_limit
