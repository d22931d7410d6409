"""Connects this process to the venue, and gets its database ready to serve."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

import click

from setfx.home import Home
from setfx.launcher import schema
from setfx.launcher.errors import LaunchError, first_line

OLDEST_POSTGRES = 15


def configure() -> None:
    from setfx import servers

    try:
        servers.check(Home.current().sockets)
    except servers.BadSetting as error:
        raise LaunchError(str(error)) from None
    os.environ["DJANGO_SETTINGS_MODULE"] = "setfx.settings"


@contextlib.contextmanager
def connected() -> Iterator[None]:
    """Connect to the venue. Within this, whatever the database refuses is told in one line."""
    from django.db import Error, connection
    from django.db.migrations.exceptions import MigrationSchemaMissing

    _connect()
    try:
        yield
    except (Error, MigrationSchemaMissing) as error:
        raise LaunchError(f"The database refused: {first_line(error)}") from None
    finally:
        connection.close()


def _connect() -> None:
    import django
    from django.db import OperationalError, connection

    if not (os.environ.get("DATABASE_URL") or Home.current().sockets.exists()):
        raise unreachable(None)
    configure()
    django.setup()
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise unreachable(error) from None
    if connection.connection.info.server_version < OLDEST_POSTGRES * 10_000:
        raise LaunchError(f"DATABASE_URL must name PostgreSQL {OLDEST_POSTGRES} or later.")
    if connection.connection.info.parameter_status("server_encoding") != "UTF8":
        raise LaunchError("DATABASE_URL must name a database whose encoding is UTF8.")


def unreachable(error: Exception | None) -> LaunchError:
    if os.environ.get("DATABASE_URL"):
        return LaunchError(f"The database at DATABASE_URL can't be reached: {first_line(error)}")
    return LaunchError(
        f"No venue is running in {Home.current().path}. Start it with setfx up (or up --demo)."
    )


def require_broker() -> None:
    from setfx.schedule import health

    if error := health.broker_error():
        hint = " For a private authority, add ?ssl_ca_certs=FILE." * ("CERTIFICATE" in str(error))
        problem = f"The broker at CELERY_BROKER_URL can't be reached: {first_line(error)}"
        raise LaunchError(problem + hint)


def require_founded() -> None:
    from django.db import connection

    from setfx.core.models import Venue

    if (
        Venue._meta.db_table not in connection.introspection.table_names()
        or not Venue.objects.exists()
    ):
        cure = "setfx migrate" if os.environ.get("DATABASE_URL") else "setfx up"
        raise LaunchError(f"The database holds no venue yet. Run {cure}.")


def check_layout() -> None:
    """Check the flat file's layout.

    A wrong one must show now, and not when the day's files are sealed.
    """
    from reports.flat_file import layout

    layout.load()
    if own := os.environ.get("SETFX_FLAT_FILE_LAYOUT"):
        os.environ["SETFX_FLAT_FILE_LAYOUT"] = str(Path(own).resolve())  # others run elsewhere


def prepare(*, demo: bool, robots: bool) -> None:
    """Migrate, and found the venue if it is new. A demo and a real venue never become the other."""
    from setfx.core import clock
    from setfx.core.models import Venue
    from setfx.demo import setup
    from setfx.members.models import SYSTEM, User
    from setfx.schedule import health

    check_layout()
    schema.migrate()
    venue = Venue.objects.first()
    if venue is None and demo and not User.objects.exclude(username=SYSTEM).exists():
        setup.found(robots=robots, tell=click.echo)
    elif venue is None:
        Venue.objects.create(founded_at=clock.now())
    venue = Venue.objects.get()
    if venue.is_demo != demo and not (venue.is_demo and venue.is_rehearsal):
        raise LaunchError(
            "This is a real venue, and can't become a demo. Set SETFX_HOME to a new folder."
            if demo
            else "This is a demo, and can't become a real venue. Add --demo, or set SETFX_HOME "
            "to a new folder."
        )
    if venue.is_demo:
        setup.switch_robots(on=demo and robots)
    health.forget_pulses()
