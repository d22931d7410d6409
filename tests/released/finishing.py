"""Does what an operator would about the day that the release could not close, and tells of it."""

import json

import django

from tests.released.reading import STUCK_DAY


def finish():
    from rest_framework.test import APIClient

    from setfx.core import clock
    from setfx.members.models import Credential, User
    from setfx.schedule import runner
    from setfx.schedule.models import StepRun

    operator = APIClient(headers={"Accept-Language": "en", "Host": "localhost"})
    operator.force_authenticate(User.objects.get(username="operator"))
    operator.post(f"/api/v1/steps/{StepRun.objects.get(status='failed').pk}/retry/")
    for _ in range(9):
        for run in runner.ready_steps(clock.now()):
            runner.run_step(run.pk)
    reports = ("regulator.pdf?", "statement.pdf?member=CEIB&")
    return {
        "undone": list(StepRun.objects.filter(day=STUCK_DAY).exclude(status="done").values("name")),
        "1M": operator.get(f"/api/v1/curves/{STUCK_DAY}/").json()["tenors"]["1M"]["points"],
        "set aside": [row["what"] for row in operator.get("/api/v1/leftovers/").json()["results"]],
        "pdfs": [
            operator.get(f"/api/v1/reports/{r}since={STUCK_DAY}").status_code for r in reports
        ],
        "held": sorted(
            Credential.objects.exclude(holders=[]).values_list("kind", "user__username", "holders")
        ),
    }


if __name__ == "__main__":
    django.setup()
    print(json.dumps(finish()))  # noqa: T201
