"""The `setfx` command. Subcommands import what they need, so offline ones load no Django."""

import contextlib
import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import click

from setfx.core.refusals import Refusal
from setfx.home import Home
from setfx.launcher import announce, processes, schema, venue
from setfx.launcher.errors import LaunchError

_demo = click.option("--demo", is_flag=True, help="A demo, with invented members and history.")
_no_robots = click.option(
    "--no-robots", is_flag=True, help="In a demo, leave today's trading to people."
)
_host = click.option(
    "--host", default="127.0.0.1", show_default=True, help="The address to listen on."
)
_port = click.option("--port", default=8000, show_default=True, type=click.IntRange(1, 65535))


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="setfx")
def setfx() -> None:
    """An interbank USD/COP venue. SETFX_HOME names the folder with its data, secrets and logs."""


@setfx.command()
@_demo
@_no_robots
@_host
@_port
def up(demo: bool, no_robots: bool, host: str, port: int) -> None:
    """Run the whole venue in the foreground."""
    from setfx.launcher.up import run

    run(demo=demo, robots=not no_robots, host=host, port=port)


@setfx.command()
@_demo
@_no_robots
def migrate(demo: bool, no_robots: bool) -> None:
    """Found a venue on DATABASE_URL, or bring its tables up to this version."""
    if not os.environ.get("DATABASE_URL"):
        raise LaunchError("Set DATABASE_URL. An embedded database is migrated by setfx up.")
    with _connected(any_version=True):
        venue.prepare(demo=demo, robots=not no_robots)
        url = os.environ.get("SETFX_URL", "").rstrip("/") or "http://127.0.0.1:8000"
        click.echo("\n".join(["The database is ready.", *announce.way_in(Home.current(), url)]))


@setfx.command()
@click.argument("process", type=click.Choice(processes.NAMES))
@_host
@_port
def run(process: str, host: str, port: int) -> None:
    """Run one process, on your own PostgreSQL and broker. Only web listens."""
    processes.become(process, host, port)


@setfx.command()
@click.argument("file", type=click.Path(path_type=Path))
def backup(file: Path) -> None:
    """Write the whole venue, secrets included, to one file. Trading goes on."""
    with _at_hand(any_version=True):
        from setfx.launcher.backup.dump import back_up

        manifest = back_up(Home.current(), file)
    click.echo(f"Backed up {manifest} to {file}")


@setfx.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--rehearsal", is_flag=True, help="Make a practice copy, which can never become real."
)
def restore(file: Path, rehearsal: bool = False) -> None:
    """Make a venue from a backup, in an empty home."""
    from setfx.launcher import tenancy
    from setfx.launcher.backup.restore import restore

    tenancy.unwind_on_signals()
    home = Home.current()
    restored, how = restore(home, file, as_rehearsal=rehearsal), ", as a rehearsal" * rehearsal
    click.echo(f"Restored {restored} to {home.path}{how}. Check it with setfx verify.")


@setfx.command("create-admin")
@click.argument("username")
@click.option("--email", default="")
@click.option("--password-stdin", is_flag=True, help="Read the password from standard input.")
def create_admin(username: str, email: str, password_stdin: bool) -> None:
    """Create an administrator, who can then add the other staff."""
    with _connected():
        from setfx.members.services.users import create_administrator

        if password_stdin:
            password = sys.stdin.readline().rstrip("\r\n")
        else:
            password = click.prompt("Password", hide_input=True, confirmation_prompt=True)
        if not password:
            raise LaunchError("The password is empty.")
        user = create_administrator(username=username, password=password, email=email)
    click.echo(f"The administrator {user} is ready. Log in at /admin/ to set up the venue.")


@setfx.command()
@click.argument("time", metavar="HH:MM[:SS]")
@click.option("--next-day", is_flag=True, help="Go to that time on the next business day.")
def clock(time: str, next_day: bool) -> None:
    """Move the clock of a demo or a practice copy forward. It runs on from there."""
    with _connected():
        from setfx.circulars.kinds import time_of_day
        from setfx.demo import travel
        from setfx.members.models import User

        target = travel.target(time_of_day(time), next_day=next_day)
        travel.advance(to=target, actor=User.objects.system())
    click.echo(f"The venue's clock reads {target:%Y-%m-%d %H:%M:%S}.")


@setfx.command()
@click.argument("file", type=click.File("rb"))
def replay(file: BinaryIO) -> None:
    """Run a journal through the engine, and print the outcome. Needs no database."""
    from matching.engine import replay as engine
    from setfx.core.documents import decode

    _print(engine.replay(decode(file.read())))


@setfx.command()
@click.argument("file", type=click.File("rb"))
def curve(file: BinaryIO) -> None:
    """Recompute a curve from its evidence file. Needs no database."""
    from curves.method.compute import compute
    from curves.method.evidence import Evidence
    from setfx.core.documents import decode, parse_json, validate

    _print(compute(validate(Evidence, parse_json(decode(file.read())))).model_dump(mode="json"))


@setfx.command("check-quotes")
@click.argument("file", type=click.File("rb"))
def check_quotes(file: BinaryIO) -> None:
    """Read a quote file as an upload would, with the default minimums. Needs no database."""
    from curves.method.evidence import Rules
    from curves.method.submission import as_json
    from curves.quote_files.reader import read_quotes
    from setfx.files.sheets.reading import MAX_BYTES

    entries = read_quotes(file.read(MAX_BYTES + 1), Rules())
    for entry in entries:
        for remark in entry.remarks:
            click.echo(f"{entry.tenor} {entry.side}: {remark}", err=True)
    _print(as_json(entries))


@setfx.command("read-flat-file")
@click.argument("file", type=click.File("rb"))
@click.option("--format", type=click.Choice(["json", "csv"]), default="json", show_default=True)
@click.option("--layout", type=click.Path(path_type=Path), help="A layout other than the venue's.")
def read_flat_file(file: BinaryIO, format: str, layout: Path | None) -> None:
    """Print a TRANSMO1 file's records. Needs no database."""
    from reports.flat_file.layout import load
    from setfx.files.sheets.writing import csv_lines

    shape = load(layout)
    records = list(shape.read(file))
    if format == "json":
        _print(records)
    else:
        rows: list[Any] = [list(shape.fields), *(list(record.values()) for record in records)]
        click.echo("".join(csv_lines(rows)).removeprefix("\ufeff"), nl=False)


@setfx.command()
@click.option(
    "--seal", multiple=True, help="A seal from a day's e-mail, or a file that holds some."
)
def verify(seal: tuple[str, ...]) -> None:
    """Check the seals, and replay journals and curves against what is stored."""
    from setfx.core.documents import decode

    texts = [decode(Path(s).read_bytes()) if os.path.isfile(s) else s for s in seal]  # noqa: PTH113 - which takes any length
    with _at_hand():
        from reports.integrity import services
        from setfx.audit.checks import read_seals
        from setfx.audit.models import Seal
        from setfx.core.display import show

        checks = services.all_checks([copy for text in texts for copy in read_seals(text)])
        with click.progressbar(checks, label="Verifying", file=sys.stderr) as progress:
            faults = [show(fault) for check in progress for fault in services.run_check(check)]
        if faults:
            raise LaunchError("\n".join(["The record does not verify.", *faults]))
        last = Seal.objects.first()
        sealed = (
            f"The latest seal, of {show(last.at)}, is {last}" if last else "Nothing is sealed yet."
        )
    click.echo(f"All {len(checks)} checks agree. {sealed}")


def main() -> None:
    with _plain_errors():
        setfx()


def manage() -> None:
    """Run what `manage.py` was asked for."""
    from django.core.management import execute_from_command_line
    from django.db import OperationalError, connection

    with _plain_errors():
        venue.configure()
        try:
            execute_from_command_line(sys.argv)
        except OperationalError as error:
            if connection.connection is not None:
                raise
            raise venue.unreachable(error) from None


@contextlib.contextmanager
def _connected(*, any_version: bool = False) -> Iterator[None]:
    from django.utils import translation

    with venue.connected(), translation.override("en"):
        if not any_version:
            schema.require_current()
        try:
            yield
        except Refusal as refusal:
            raise LaunchError(str(refusal)) from None


@contextlib.contextmanager
def _at_hand(*, any_version: bool = False) -> Iterator[None]:
    """Connect to the venue's database, whether or not the venue is running."""
    from setfx.launcher import tenancy

    tenancy.unwind_on_signals()
    with tenancy.database(Home.current()), _connected(any_version=any_version):
        yield


@contextlib.contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except (Refusal, LaunchError, OSError) as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(1)


def _print(result: object) -> None:
    click.echo(json.dumps(result, indent=1, default=str))
