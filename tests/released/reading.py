"""Prints what users can read of a release's backup: `python -m tests.released.reading 2`."""

import hashlib
import json
import sys

import django

SEALED_DAY, STUCK_DAY = "2026-03-10", "2026-03-11"
MEMBERS = ("ceib", "robl", "guad")
SINCE_THE_SECOND = [
    *("trades/FW-1/", "trades/?date=2026-03-13", "trm/2026-03-13/", "imports/"),
    *(f"payments/?date=2026-03-{day}&member=CEIB" for day in (12, 13)),
    *("curve-submissions/mail/?date=2026-03-11", "quote-addresses/", "interventions/"),
    *("curves/2026-03-11/", "curves/2026-03-11/evidence/", "curves/2026-03-11/corrections/"),
    *("cases/", "alerts/", "access-reviews/", "access-reviews/1/people/"),
]


def client_of(username):
    from rest_framework.test import APIClient

    from setfx.members.models import User

    client = APIClient(headers={"Accept-Language": "en", "Host": "localhost"})
    client.default_format = "json"
    client.force_authenticate(User.objects.get(username=username))
    return client


def get(username, path):
    answer = client_of(username).get(f"/api/v1/{path}")
    assert answer.status_code == 200, (path, answer.getvalue())
    return answer.getvalue()


def read_everything(release):
    staff = [
        f"{kind}/?date={on}" for kind in ("trades", "orders") for on in (SEALED_DAY, STUCK_DAY)
    ]
    staff += [f"curves/{SEALED_DAY}/{p}?version={n}" for n in (1, 2, 3) for p in ("", "evidence/")]
    staff += SINCE_THE_SECOND if release >= 2 else []
    found = {path: json.loads(get("compliance", path)) for path in staff}
    # The second release could close both days.
    for on, mark in [(SEALED_DAY, ""), (STUCK_DAY, f" {STUCK_DAY}")][:release]:
        for report in ("bulletin", "trm", "regulator"):
            found[report + mark] = get("compliance", f"reports/{report}.csv?since={on}").decode()
        for member in MEMBERS:
            office = f"{member}.backoffice"
            found[f"{member} feed"] = json.loads(get(office, "feed/"))
            file = get(office, f"flat-files/{on}/")
            found[f"{member} file{mark}"] = hashlib.sha256(file).hexdigest()
            statement = get(office, f"reports/statement.csv?since={on}")
            found[f"{member} statement{mark}"] = statement.decode()
    return found


def stop_where_the_backup_did():
    """Put the clock back to the last event. It has run on in real time since the backup."""
    from django.db import connection

    with connection.cursor() as cursor:
        cursor.execute("""
            SET session_replication_role = replica;
            UPDATE core_venue SET clock_offset = (SELECT max(at) FROM audit_event) - now();
            RESET session_replication_role
        """)


if __name__ == "__main__":
    django.setup()
    stop_where_the_backup_did()
    print(json.dumps(read_everything(int(sys.argv[1]))))  # noqa: T201
