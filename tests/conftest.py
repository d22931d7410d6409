"""Tests commit for real, as locks, notices and deferred triggers need, and start from a copy."""

import pytest
from django.db import connection, transaction

from setfx.launcher import schema
from tests.environment import SERVERS
from tests.records import records  # noqa: F401 - a fixture
from tests.venue import Venue

# One worker founds the demo while the other has plenty to do, and short files even out the end.
FIRST = ("tests/stack/test_day.py", "tests/test_access.py", "tests/browser/", "tests/stack/")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [not item.nodeid.startswith(path) for path in FIRST])


@pytest.fixture(scope="session")
def database(pytestconfig, django_db_blocker):
    servers = pytestconfig.stash[SERVERS]
    servers.start_postgres(["fsync=off"])
    servers.start_valkey()
    with django_db_blocker.unblock():
        schema.migrate()
        _copy_to("empty")
        Venue.found()
        _copy_to("founded")
        yield
        connection.close()


@pytest.fixture
def venue(database, settings):
    """Three members with limits, on Tuesday 2026-03-10 at 06:00."""
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    settings.RATES = dict.fromkeys(settings.RATES, 10**9)  # the broker outlives each test
    _restore("founded")
    venue = Venue()
    venue.at("06:00")
    yield venue
    venue.stop_engine()


@pytest.fixture
def bare_refusals(settings, tmp_path):
    """For crawls: a refusal's page keeps its words, without the frame that is most of its cost."""
    page = tmp_path / "templates/web/refusal.html"
    page.parent.mkdir(parents=True)
    page.write_text("{{ title }} {{ lines }} {{ back }}")
    (engine,) = settings.TEMPLATES
    settings.TEMPLATES = [engine | {"DIRS": [tmp_path / "templates", *engine["DIRS"]]}]


@pytest.fixture
def empty_database(database):
    _restore("empty")


def _copy_to(schema):
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE SCHEMA {schema}")
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT EXISTS (SELECT FROM {table})")
            if cursor.fetchone()[0]:
                cursor.execute(f"CREATE TABLE {schema}.{table} AS TABLE {table}")


def _restore(schema):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")  # lifts the triggers
        cursor.execute(
            "; ".join(f"DELETE FROM {t}" for t in connection.introspection.table_names())
        )
        cursor.execute("SELECT tablename FROM pg_tables WHERE schemaname = %s", [schema])
        for (table,) in cursor.fetchall():
            cursor.execute(f"INSERT INTO {table} TABLE {schema}.{table}")
