"""A venue that a release stored opens whole."""

import csv
import io
import json
import os
import re
import subprocess
import sys
from urllib.parse import quote

import pytest
from django.db import connection

from curves.models import Correction
from matching.models import Consent, Trade
from setfx.audit.models import Event
from tests.released.checkout import DATA, RELEASES
from tests.schemas import connected_to, definitions
from tests.support import setfx, trimmed

FINISHED = {
    1: {
        "undone": [],
        "1M": "19.10",
        "set aside": ["A 1M quote"],
        "pdfs": [200, 200],
        "held": [["key", "ceib.trader", ["operator"]], ["password", "operator2", ["admin"]]],
    },
    2: {
        "registration": "standing",
        "annulment": "annulled",
        "interventions": "approved",
        "curve-corrections": "approved",
        "circular": "approved",
    },
}


@pytest.fixture(scope="module", params=RELEASES)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def restored(release, database, tmp_path_factory):
    """The settings of a release's backup, restored into a database beside the tests' own."""
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE DATABASE release{release}")
    sockets = quote(connection.settings_dict["HOST"], safe="")
    settings = {"DATABASE_URL": f"postgresql://setfx@{sockets}/release{release}"}
    settings["SETFX_HOME"] = str(tmp_path_factory.mktemp("released") / "home")
    settings["CELERY_BROKER_URL"] = f"redis+socket://{connection.settings_dict['HOST']}/valkey.sock"
    done = setfx("restore", DATA / f"{release}/venue.zip", **settings)
    assert done.returncode == 0, done.stderr
    return settings


def run_on(settings, module, release):
    command = [sys.executable, "-m", module, str(release)]
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def reading_of(release):
    return json.loads((DATA / f"{release}/reading.json").read_text())


def test_its_trades_feed_files_reports_and_curves_read_as_they_did(release, restored):
    then = reading_of(release)
    assert {"split", "annulled"} <= {t["state"] for t in then["trades/?date=2026-03-10"]["results"]}
    assert then["curves/2026-03-10/?version=3"]["corrected"]
    now = run_on(restored, "tests.released.reading", release)
    # Since the second release, these write a NIT with its hyphen.
    for report in ("regulator", "guad statement") if release == 1 else ():
        now[report] = re.sub(r"\((\d+)\.(\d+)\.(\d+)-(\d)\)", r"(\1\2\3\4)", now[report])
    for name, text in then.items():
        if isinstance(text, str) and text.startswith("\ufeff"):
            now[name], then[name] = in_released_columns(now[name], text)
    assert trimmed(now, then) == then


def in_released_columns(*files):
    """Give the rows of two CSV files, less the tables' titles and the columns added at the end."""
    now, then = ([row for row in csv.reader(io.StringIO(text)) if row[1:]] for text in files)
    return [new[: len(old)] for new, old in zip(now, then, strict=True)], then


def test_once_migrated_it_has_the_tables_of_a_venue_founded_today(release, restored):
    with connected_to(f"release{release}"):
        migrated = definitions()
    assert migrated == definitions()


def test_whatever_took_two_people_has_its_first_act_in_the_trail(release, restored):
    first_acts = {
        "trade.registered": Trade.objects.filter(events__kind="registered"),
        "request.asked": Consent.objects.all(),
        "correction.proposed": Correction.objects.all(),
    }
    with connected_to(f"release{release}"):
        for kind, rows in first_acts.items():
            logged = set(Event.objects.filter(kind=kind).values_list("subject_id", flat=True))
            assert set() < {str(row.pk) for row in rows} <= logged, kind


def test_it_verifies(restored):
    done = setfx("verify", **restored)
    assert done.returncode == 0, done.stderr


def test_what_it_left_undone_can_be_finished(release, restored):
    assert run_on(restored, "tests.released.finishing", release) == FINISHED[release]
    done = setfx("verify", **restored)
    assert done.returncode == 0, done.stderr
