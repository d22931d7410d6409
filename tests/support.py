import html
import json
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest
from django.db import connection
from django.utils.html import strip_tags

from setfx.core.refusals import Refusal

CASES = Path(__file__).parent / "cases"
SETFX = str(Path(sys.executable).with_name("setfx"))


def setfx(*arguments, stdin=None, program=SETFX, **environment):
    return subprocess.run(
        [program, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        text=True,
        timeout=300,
        env={**os.environ, **{name: str(value) for name, value in environment.items()}},
    )


def one_line(done):
    """What a command that failed said."""
    assert done.returncode != 0
    (line,) = done.stderr.splitlines()
    return line


def expected_for(case):
    return json.loads(case.with_name(f"{case.stem}.expected.json").read_text())


def trimmed(actual, expected):
    """`actual`, without the keys that `expected` doesn't have."""
    if isinstance(actual, dict) and isinstance(expected, dict):
        return {key: trimmed(actual[key], expected[key]) for key in actual if key in expected}
    if isinstance(actual, list) and isinstance(expected, list) and len(actual) == len(expected):
        return [trimmed(*pair) for pair in zip(actual, expected, strict=True)]
    return actual


@contextmanager
def refused(code):
    with pytest.raises(Refusal) as caught:
        yield caught
    assert caught.value.code == code


def eventually(check, seconds=60):
    """The first true result. The limit only keeps a failure from hanging."""
    deadline, pause = time.monotonic() + seconds, 0.02
    while not (result := check()):
        assert time.monotonic() < deadline, "It never happened"
        time.sleep(pause := min(pause * 1.3, 0.25))
    return result


def in_thread(work):
    """Start work on a database connection of its own, and give its future."""

    def run():
        try:
            return work()
        finally:
            connection.close()

    pool = ThreadPoolExecutor(1)
    future = pool.submit(run)
    pool.shutdown(wait=False)
    return future


def someone_waits_for_a_lock():
    with connection.cursor() as cursor:
        cursor.execute("SELECT count(*) FROM pg_locks WHERE NOT granted")
        return cursor.fetchone()[0]


def needs(tool, found):
    """Skip where a system tool is absent, except in CI."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{tool} is not installed")
    return found


def self_signed(folder):
    """A certificate for 127.0.0.1 that is its own authority, and its key."""
    certificate, key = folder / "fullchain.pem", folder / "key.pem"
    if not certificate.exists():
        request = [needs("openssl", shutil.which("openssl")), "req", "-x509", "-nodes"]
        request += ["-newkey", "rsa:2048", "-subj", "/CN=setfx"]
        request += ["-keyout", key, "-out", certificate]
        request += ["-addext", "subjectAltName=IP:127.0.0.1"]
        subprocess.run(request, check=True, capture_output=True)
    return certificate, key


def text_of(page):
    """What a page says, without its markup."""
    return " ".join(html.unescape(strip_tags(page.text)).split())


def refusal_in(answer):
    """An answer's status, and the code of its refusal. A page's is the one that the trail logged.

    A form that came back without reaching a service gives `questioned`, or the fields at fault.
    """
    if "json" in answer.headers["Content-Type"]:
        body = answer.json()
        is_general = body.get("code") == "invalid"
        return (
            answer.status_code,
            f"invalid {body.get('field', '')}".strip() if is_general else body.get("code"),
        )
    from setfx.audit.models import Event

    logged = Event.objects.filter(kind="refused", request_id=answer.headers["X-Request-ID"])
    if event := logged.first():
        return answer.status_code, event.details["code"]
    form = answer.context.get("form") if answer.context else None
    if form is None:
        return answer.status_code, None
    return answer.status_code, "questioned" if form.questions else f"form {' '.join(form.errors)}"
