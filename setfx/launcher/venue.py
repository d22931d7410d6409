"""Connects this process to the venue, and gets its database ready to serve."""

import os
from urllib.parse import urlsplit

import click

from setfx.home import Home
from setfx.launcher.errors import LaunchError, first_line

OLDEST_POSTGRES = 15


def configure() -> None:
    address = os.environ.get("DATABASE_URL")
    if address and not _is_postgres(address):
        raise LaunchError("DATABASE_URL must look like postgresql://USER:PASSWORD@HOST:PORT/NAME.")
    os.environ["DJANGO_SETTINGS_MODULE"] = "setfx.settings"


def connect() -> None:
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


def unreachable(error: Exception | None) -> LaunchError:
    if os.environ.get("DATABASE_URL"):
        return LaunchError(f"The database at DATABASE_URL can't be reached: {first_line(error)}")
    return LaunchError(
        f"No venue is running in {Home.current().path}. Start it with setfx up (or up --demo)."
    )


def prepare(*, demo: bool, robots: bool) -> None:
    """Migrate, and found the venue if it is new. A demo and a real venue never become the other."""
    from django.core.management import call_command

    from reports.flat_file import layout
    from setfx.core import clock
    from setfx.core.models import Venue
    from setfx.demo import setup
    from setfx.members.models import SYSTEM, User
    from setfx.schedule import health

    if error := health.broker_error():
        raise LaunchError(f"The broker at CELERY_BROKER_URL can't be reached: {first_line(error)}")
    layout.load()  # a wrong one must show now, and not when the day's files are sealed
    call_command("migrate", verbosity=0)
    venue = Venue.objects.first()
    if venue is None and demo and not User.objects.exclude(username=SYSTEM).exists():
        click.echo(
            "Playing the demo's past weeks. This happens once, and takes about half a minute."
        )
        setup.found(robots=robots)
    elif venue is None:
        Venue.objects.create(founded_at=clock.now())
    if Venue.objects.get().is_demo != demo:
        raise LaunchError(
            "This is a real venue, and can't become a demo. Set SETFX_HOME to a new folder."
            if demo
            else "This is a demo, and can't become a real venue. Add --demo, or set SETFX_HOME "
            "to a new folder."
        )
    if demo:
        setup.switch_robots(on=robots)
    health.forget_pulses()


def _is_postgres(address: str) -> bool:
    try:
        parts = urlsplit(address)
        return (
            parts.scheme in {"postgres", "postgresql"} and parts.port != 0 and len(parts.path) > 1
        )
    except ValueError:
        return False
