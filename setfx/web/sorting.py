"""Sorts and counts lists, as far as that can be done without reading years of rows."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import F, Max, QuerySet

from setfx.core.display import show
from setfx.core.tables import Badge, Column, Countdown, Link, Meter, Sort, Table
from setfx.core.words import fold

MOST_COUNTED = 20_000
"""Up to this many rows are counted, and the database sorts them by a field that has no index."""
MOST_COMPUTED = 1_000
"""Up to this many rows are sorted by a column that is worked out for each."""


def sort_asked(text: str, columns: Sequence[Column]) -> Sort:
    """Read an address's `sort`, such as 3 or -3."""
    numbers = [str(n) for n in range(1, len(columns) + 1)]
    number = text.removeprefix("-")
    return Sort(int(number), text != number) if number in numbers else Sort()


def count_up_to(rows: QuerySet[Any], most: int) -> int | None:
    count = rows.order_by().values("pk")[: most + 1].count()
    return count if count <= most else None


def is_small(rows: QuerySet[Any]) -> bool:
    """Say whether their whole table is so short that any filter on it is quick."""
    last = rows.model._base_manager.aggregate(last=Max("pk"))["last"]
    return not isinstance(last, int) or last <= MOST_COUNTED


def in_the_database(rows: QuerySet[Any], column: Column, sort: Sort) -> QuerySet[Any] | None:
    """Sort by a column's stored field, if it has an index or the rows are few enough."""
    if not column.field or rows.query.distinct_fields:
        return None
    field: Any = rows.model._meta.get_field(column.field)
    is_indexed = (field.unique or field.db_index) and not field.is_relation
    if not is_indexed and count_up_to(rows, MOST_COUNTED) is None:
        return None
    if field.null and not field.is_relation:
        by = F(column.field).desc if sort.is_descending else F(column.field).asc
        return rows.order_by(by(nulls_last=True), "-pk")
    return rows.order_by(f"{'-' * sort.is_descending}{column.field}", "-pk")


def in_memory(rows: Iterable[Any], read: Callable[[Any], object], sort: Sort) -> list[Any]:
    """Sort by what a column shows. Empty cells go last, either way."""
    keyed = [(_key(read(row)), row) for row in rows]
    filled = [(key, row) for key, row in keyed if key]
    filled.sort(key=lambda pair: pair[0], reverse=sort.is_descending)
    return [row for _key, row in filled] + [row for key, row in keyed if not key]


def first_rows(table: Table, most: int, asked: str | None = None) -> tuple[Table, bool]:
    """Cut a table down for a screen, and say whether it was longer.

    One that is whole can be sorted, if it is given the address's `sort`.
    """
    rows: Any = table.rows
    rows = list(rows[: most + 1])
    if rows[most:] or asked is None:
        return replace(table, rows=rows[:most]), bool(rows[most:])
    if (sort := sort_asked(asked, table.columns)).column:
        rows = in_memory(rows, table.columns[sort.column - 1].read, sort)
    return replace(table, rows=rows, sort=sort), False


def _key(value: object) -> tuple[str, Any] | None:
    """Give a value's kind with it, since only values of one kind can be compared."""
    match value:
        case None | "" | []:
            return None
        case Badge() | Link():
            return _key(value.text)
        case Countdown():
            return _key(value.until)
        case Meter():
            return _key(value.percent)
        case int() | Decimal():
            return "number", value
        case datetime() | date():
            return type(value).__name__, value
    return "text", fold(show(value))
