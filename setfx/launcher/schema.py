"""Compares the database's migrations with this version's."""

import os
from collections.abc import Collection, Iterable
from functools import cache

from setfx.launcher.errors import LaunchError

Key = tuple[str, str]
"""A migration's app and name."""


def applied() -> list[Key]:
    from django.db import connection
    from django.db.migrations.recorder import MigrationRecorder

    return sorted(MigrationRecorder(connection).applied_migrations())


@cache
def known() -> set[Key]:
    from django.db.migrations.loader import MigrationLoader

    on_disk = MigrationLoader(None).disk_migrations
    return {key for own, migration in on_disk.items() for key in (own, *migration.replaces)}


def is_a_version(migrations: Collection[Key]) -> bool:
    """Say whether a database could have just these: some, and all that they depend on."""
    from django.db.migrations.loader import MigrationLoader

    nodes = MigrationLoader(None).graph.node_map
    needed = {parent.key for key in migrations if key in nodes for parent in nodes[key].parents}
    return bool(migrations) and needed <= set(migrations)


def refuse_newer(migrations: Iterable[Key], what: str = "This database") -> None:
    if unknown := sorted(set(migrations) - known()):
        raise LaunchError(
            f"{what} is from a newer version of setfx: this one doesn't know the migration "
            f"{'.'.join(unknown[0])}. Install that version, or a later one."
        )


def migrate() -> None:
    from django.core.management import call_command

    from setfx.launcher import snapshot

    if not applied():
        snapshot.replay(known())
    if _is_behind():
        call_command("migrate", verbosity=0)


def _is_behind() -> bool:
    refuse_newer(done := applied())
    return bool(known() - set(done))


def require_current() -> None:
    if _is_behind():
        cure = "setfx migrate" if os.environ.get("DATABASE_URL") else "setfx up"
        raise LaunchError(f"The database isn't migrated to this version of setfx. Run {cure}.")
