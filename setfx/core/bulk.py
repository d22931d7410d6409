"""Many rows in one statement, for the engine's path. The ORM spends far longer on each row."""

import json
from collections.abc import Sequence
from typing import Any

from django.db import connection, models

Row = dict[str, Any]
"""By column. Every row of one call has the same keys."""


def insert(model: type[models.Model], rows: Sequence[Row], tail: str = "") -> list[tuple[Any, ...]]:
    """Insert in order. `tail` is further SQL, such as a RETURNING clause, whose rows come back."""
    if not rows:
        return []
    table, columns = model._meta.db_table, ", ".join(rows[0])
    source = f"SELECT {columns} FROM json_populate_recordset(NULL::{table}, %s)"
    return query(f"INSERT INTO {table} ({columns}) {source} {tail}", json.dumps(rows, default=str))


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


def query(sql: str, *parameters: Any) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters or None)
        return cursor.fetchall() if cursor.description else []
