import contextlib

import click


class LaunchError(Exception):
    """Something that the person at the terminal can put right. It is shown as one line."""


def first_line(error: object) -> str:
    return str(error).strip().partition("\n")[0]


def tell(line: str) -> None:
    """Write to standard error. A full disk or a closed terminal must not stop the venue for it."""
    with contextlib.suppress(OSError):
        click.echo(line, err=True)
