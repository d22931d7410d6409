"""Makes the tables of an empty database from `snapshot.sql`, in a tenth of the migrations' time.

That file has the SQL that each migration ran on an empty database, in order. Django spends most
of a migration rebuilding its models, which replaying the SQL skips. A database that holds
anything is always migrated by Django itself. `make snapshot` writes the file.
"""

import re
from collections.abc import Collection
from pathlib import Path

from django.db import connection, transaction
from django.db.migrations.recorder import MigrationRecorder

Key = tuple[str, str]
FILE = Path(__file__).with_suffix(".sql")
HEADING = "-- Migration {}.{}\n"


def sections() -> dict[Key, str]:
    """Give each migration's SQL, by its app and name."""
    _preamble, *parts = re.split(HEADING.format(r"(\w+)", r"(\w+)"), FILE.read_text("utf-8"))
    return {(app, name): sql for app, name, sql in zip(*[iter(parts)] * 3, strict=True)}


@transaction.atomic
def replay(wanted: Collection[Key]) -> None:
    """Apply those of these migrations that the snapshot has, to a database that has none."""
    recorder = MigrationRecorder(connection)
    recorder.ensure_schema()
    chosen = {key: sql for key, sql in sections().items() if key in wanted}
    with connection.cursor() as cursor:
        for sql in filter(str.strip, chosen.values()):
            cursor.execute(sql)
            connection.check_constraints()  # as the migration's own commit would
    recorder.migration_qs.bulk_create(recorder.Migration(app=app, name=n) for app, n in chosen)
