"""Tests commit for real, as locks, notices and deferred triggers need, and start from a copy."""

import gc

import pytest
from django.conf import settings as django_settings
from django.db import connection

from setfx.launcher import schema
from tests import states
from tests.environment import SERVERS
from tests.records import recorded, records  # noqa: F401 - fixtures
from tests.support import listen_for_refusals
from tests.venue import Venue

# The longest files go first, so that short ones even out the end.
FIRST = (
    *("tests/stack/test_day.py", "tests/test_access.py", "tests/test_queries.py"),
    *("tests/browser/", "tests/stack/", "tests/released/"),
    *("tests/simulation/", "tests/core/test_connections.py"),
    *(
        "tests/drills/drill_schema.py",
        "tests/drills/drill_upgrade.py",
        "tests/drills/drill_installed.py",
    ),
)
FRAME_UNLESS_BARE = (
    '{% extends request.headers.bare|yesno:"bare.html,admin/base.html,admin/base.html" %}'
)
BARE_FRAME = """
    {{ title }} {{ subject }} {{ intro }} {% draw_buttons buttons %}
    {% block extrahead %}{% endblock %} {% block content %}{% endblock %}
"""


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [not item.nodeid.startswith(path) for path in FIRST])


@pytest.fixture(scope="session")
def database(pytestconfig, django_db_blocker):
    servers = pytestconfig.stash[SERVERS]
    servers.start_postgres(["fsync=off", "full_page_writes=off"])
    servers.start_valkey()
    listen_for_refusals()
    django_settings.WHITENOISE_AUTOREFRESH = True  # or each test client lists every static file
    with django_db_blocker.unblock():
        schema.migrate()
        states.keep("empty")
        Venue.found().at("06:00")
        states.keep("founded")
        gc.freeze()
        yield
        connection.close()


@pytest.fixture
def venue(database, settings):
    """Three members with limits, on Tuesday 2026-03-10 at 06:00."""
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    settings.RATES = dict.fromkeys(settings.RATES, 10**9)  # the broker outlives each test
    states.restore("founded")
    venue = Venue()
    yield venue
    venue.stop_engine()


@pytest.fixture
def bare_refusals(settings, tmp_path):
    """For crawls: a refusal's page keeps its words, without the frame that is most of its cost.

    A request with the header `Bare` gets any page without the frame.
    """
    pages = {"web/refusal.html": "{{ title }} {{ lines }} {{ back }}", "bare.html": BARE_FRAME}
    for name, text in (pages | {"admin/base.html": FRAME_UNLESS_BARE}).items():
        (page := tmp_path / "templates" / name).parent.mkdir(parents=True, exist_ok=True)
        page.write_text(text)
    (engine,) = settings.TEMPLATES
    settings.TEMPLATES = [engine | {"DIRS": [tmp_path / "templates", *engine["DIRS"]]}]


@pytest.fixture
def empty_database(database):
    states.restore("empty")
