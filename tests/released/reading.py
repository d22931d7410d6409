"""Prints what a venue's users can read of it. `python -m tests.released.reading` runs it."""

import hashlib
import json

import django

SEALED_DAY, STUCK_DAY = "2026-03-10", "2026-03-11"
MEMBERS = ("ceib", "robl", "guad")


def read_everything():
    from rest_framework.test import APIClient

    from setfx.members.models import User

    def get(username, path):
        client = APIClient(headers={"Accept-Language": "en", "Host": "localhost"})
        client.force_authenticate(User.objects.get(username=username))
        answer = client.get(f"/api/v1/{path}")
        assert answer.status_code == 200, (path, answer.getvalue())
        return answer.getvalue()

    staff = [
        f"{kind}/?date={on}" for kind in ("trades", "orders") for on in (SEALED_DAY, STUCK_DAY)
    ]
    staff += [f"curves/{SEALED_DAY}/{p}?version={n}" for n in (1, 2, 3) for p in ("", "evidence/")]
    found = {path: json.loads(get("compliance", path)) for path in staff}
    for report in ("bulletin", "trm", "regulator"):
        found[report] = get("compliance", f"reports/{report}.csv?since={SEALED_DAY}").decode()
    for member in MEMBERS:
        office = f"{member}.backoffice"
        found[f"{member} feed"] = json.loads(get(office, "feed/"))
        found[f"{member} file"] = hashlib.sha256(
            get(office, f"flat-files/{SEALED_DAY}/")
        ).hexdigest()
        statement = get(office, f"reports/statement.csv?since={SEALED_DAY}")
        found[f"{member} statement"] = statement.decode()
    return found


if __name__ == "__main__":
    django.setup()
    print(json.dumps(read_everything()))  # noqa: T201
