import html
import json
import logging
import os
import re
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from operator import itemgetter
from pathlib import Path

import pytest
from django.db import connection, transaction
from django.utils.html import strip_tags

from setfx.audit.origin import origin
from setfx.core import clock, locks
from setfx.core.connection import at_work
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


@contextmanager
def holding(*held):
    """Hold these locks on another connection, as slow work would."""
    is_held, has_ended = threading.Event(), threading.Event()

    def hold():
        with transaction.atomic(), at_work():
            for lock in held:
                locks.hold(lock)
            is_held.set()
            has_ended.wait(120)

    holder = in_thread(hold)
    eventually(lambda: is_held.is_set() or holder.done())
    try:
        yield
    finally:
        has_ended.set()
        holder.result()


@contextmanager
def having_waited(seconds):
    """Make what is sent within a request that the venue received so long ago."""
    token = clock.arrival.set(time.monotonic() - seconds)
    try:
        yield
    finally:
        clock.arrival.reset(token)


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


class _Refusals(logging.Handler):
    """Keeps the code that each request's line in the log has, since a page doesn't show it."""

    by_request = {}

    def emit(self, record):
        self.by_request[str(origin.get().request_id)] = getattr(record, "refusal", None)


def listen_for_refusals():
    logging.getLogger("setfx.request").addHandler(_Refusals())


def refusal_in(answer):
    """An answer's status, and the code of its refusal.

    What never reached a service gives `questioned`, or `invalid` with the fields at fault.
    """
    if "json" in answer.headers["Content-Type"]:
        code, detail = itemgetter("code", "detail")(answer.json())
        fields = re.findall(r"(?:^|\. )([\w.]+): ", detail) if code == "invalid" else []
    else:
        code, fields = _Refusals.by_request[answer.headers["X-Request-ID"]], []
        if code in {None, "invalid"} and (form := answer.context.get("form")):
            code, fields = "questioned" if form.questions else "invalid", form.errors
    return answer.status_code, " ".join([code, *fields])
