"""Tells whoever started the venue where it is and how to get in."""

import json
import os
import shlex
import sys

import click

from setfx.home import Home

DEMO_FILE = "demo.json"


def withdraw(home: Home) -> None:
    """Remove the demo's file of logins.

    Programs wait for this file, so it must not outlive the run that wrote it.
    """
    (home.path / DEMO_FILE).unlink(missing_ok=True)


def ready(home: Home, url: str) -> None:
    from django.db import connection

    from setfx.core.models import is_practice_copy

    lines = [
        f"setfx is ready at {url}",
        f"  Staff: {url}/admin/    API: {url}/api/v1/docs/    Logs: {home.logs}",
        *["This is a rehearsal. People log in as themselves, with new API keys."]
        * is_practice_copy(),
        *way_in(home, url),
    ]
    connection.close()
    click.echo("\n".join([*lines, "Press Ctrl+C to stop."]))


def way_in(home: Home, url: str) -> list[str]:
    """Say how to log in for the first time. For a demo, this also writes its file of logins."""
    from setfx.core import clock
    from setfx.core.models import is_demo
    from setfx.members.models import User

    if is_demo():
        from setfx.demo import logins

        home.create()
        users = logins.credentials(home)
        about = {"url": url, "date": str(clock.today()), "users": users}
        home.write(DEMO_FILE, json.dumps(about, indent=1))
        return [
            f"This is a demo. Its clock reads {clock.now():%Y-%m-%d %H:%M}.",
            "Pick a role on the login page, or log in as:",
            *(f"  {user['username']:<20}{user['password']}" for user in users),
            f"API keys are in {home.path / DEMO_FILE}",
        ]
    if User.objects.filter(is_active=True).exists():
        return []
    command = shlex.join([sys.argv[0], "create-admin", "USERNAME"])
    same = (
        ", with the same DATABASE_URL"
        if os.environ.get("DATABASE_URL")
        else ", in another terminal"
    )
    return [
        f"Create the first administrator{same}:",
        f"  SETFX_HOME={shlex.quote(str(home.path))} {command}",
    ]
