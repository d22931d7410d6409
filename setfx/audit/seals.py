"""Seals every append-only table into one hash chain. See docs/formats.md.

Sealing only reads those tables, and takes no lock that a writer waits for.
"""

import hashlib
import time
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime
from typing import Any

from django.apps import apps
from django.db import connection, models, transaction
from pgtrigger.registry import registered

from setfx.audit.models import Seal, SealPart
from setfx.core import clock, locks
from setfx.core.connection import at_work
from setfx.core.sql import query

ENTRY = 24
"""Bytes per row: 8 of its id, and 16 of its SHA-256."""
_PATIENCE = 5

_WRITERS = """
    SELECT DISTINCT virtualtransaction FROM pg_locks
    WHERE mode = 'RowExclusiveLock' AND relation = ANY(%s::regclass[]) AND pid <> pg_backend_pid()
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
"""


class Busy(Exception):
    """A long transaction is writing rows that the seal would have to cover."""


def sealed_models() -> dict[str, Any]:
    """Give every append-only model whose ids count up, by its table."""
    frozen = {model for model, trigger in registered() if trigger.name == "append_only"}
    return {
        model._meta.db_table: model
        for model in sorted(frozen & set(apps.get_models()), key=lambda m: m._meta.db_table)
        if isinstance(model._meta.pk, models.AutoField)
    }


def frontiers() -> dict[str, int]:
    """Give the last id that is sealed, by table."""
    last = 'SELECT coalesce(max(last_id), 0) FROM audit_sealpart WHERE "table" = name'
    return dict(
        query(f"SELECT name, ({last}) FROM unnest(%s::text[]) AS name", list(sealed_models()))
    )


def entries(
    model: Any, columns: str, after: int, last: int, stamp: str = "NULL"
) -> Iterator[tuple[int, bytes, Any]]:
    """Give each row's id, its entry in a seal, and its `stamp` column. The hashing is done here."""
    key, table = model._meta.pk.column, model._meta.db_table
    values = ", ".join(connection.ops.quote_name(name.replace('"', "")) for name in columns.split())
    select = f"SELECT {key}, jsonb_build_array({values})::text, {stamp} FROM {table}"
    # Uploads make for large rows.
    most = 20 if any(isinstance(f, models.BinaryField) for f in model._meta.fields) else 5000
    while rows := query(
        f"{select} WHERE {key} > %s AND {key} <= %s ORDER BY 1 LIMIT {most}", after, last
    ):
        for after, text, stamped in rows:
            digest = hashlib.sha256(text.encode()).digest()[: ENTRY - 8]
            yield after, after.to_bytes(8, signed=True) + digest, stamped


def entry_with_escapes(model: Any, columns: str, row_id: int) -> bytes:
    """Hash a row as the first release did on a server whose `bytea_output` was `escape`."""
    with transaction.atomic():
        query("SET LOCAL bytea_output = escape")
        ((_id, entry, _stamp),) = entries(model, columns, row_id - 1, row_id)
        transaction.set_rollback(True)
    return entry


def link(previous: str, seal: Seal, parts: Iterable[tuple[str, int, str, str]]) -> str:
    """Give a seal's hash. A part is its table, last id, columns, and the hash of its digests."""
    lines = [previous, f"{seal.number} {seal.at.astimezone(UTC):%FT%T.%f} {seal.closes or '-'}"]
    lines += [" ".join(map(str, part)) for part in sorted(parts)]
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()


@transaction.atomic
@at_work()
def seal(*, closes: date | None = None) -> Seal | None:
    """Seal what is new. With nothing new, only a day's closing makes a seal."""
    locks.hold(locks.Lock.SEAL)
    tables, sealed, now = sealed_models(), frontiers(), clock.now()
    _await_writers(list(tables))  # no row written before `now` may be left for a later seal
    maxima = (f"(SELECT coalesce(max({m._meta.pk.column}), 0) FROM {t})" for t, m in tables.items())
    latest = dict(zip(tables, query(f"SELECT {', '.join(maxima)}")[0], strict=True))
    grown = [table for table in tables if latest[table] > sealed[table]]
    if not (grown or closes):
        return None
    _await_writers(grown)
    return _store([_part(tables[t], sealed[t], latest[t]) for t in grown], now, closes)


def _await_writers(tables: list[str]) -> None:
    """Wait for the transactions that are writing to these tables.

    Ids are not in commit order: whoever is writing now may hold one below the latest.
    """
    writers, deadline = set(query(_WRITERS, tables)), time.monotonic() + _PATIENCE
    while writers:
        if time.monotonic() > deadline:
            raise Busy
        time.sleep(0.02)
        writers &= set(query(_WRITERS, tables))


def _part(model: Any, after: int, last: int) -> SealPart:
    columns = " ".join(field.column for field in model._meta.concrete_fields)
    digests = b"".join(entry for _id, entry, _stamp in entries(model, columns, after, last))
    return SealPart(table=model._meta.db_table, last_id=last, columns=columns, digests=digests)


def _store(parts: list[SealPart], now: datetime, closes: date | None) -> Seal:
    previous = Seal.objects.first()
    new = Seal(number=previous.number + 1 if previous else 1, at=now, closes=closes)
    summed = [(p.table, p.last_id, p.columns, hashlib.sha256(p.digests).hexdigest()) for p in parts]
    new.hash = link(previous.hash if previous else "", new, summed)
    new.save(force_insert=True)
    for part in parts:
        part.seal = new
    SealPart.objects.bulk_create(parts)
    return new
