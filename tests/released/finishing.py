"""Finishes what a release left undone in its backup, as its users would, and tells of it."""

import json
import sys

import django

from tests.released.reading import STUCK_DAY, client_of, stop_where_the_backup_did


def close_the_stuck_day():
    from setfx.core import clock
    from setfx.members.models import Credential
    from setfx.schedule import runner
    from setfx.schedule.models import StepRun

    operator = client_of("operator")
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


def be_the_second_person():
    from curves.models import Correction
    from matching.models import Consent, Trade
    from setfx.circulars.models import Circular
    from setfx.interventions.models import Intervention
    from setfx.members.models import User

    office, operator = client_of("robl.backoffice"), client_of("operator2")
    unconfirmed = Trade.objects.with_state().get(state="unconfirmed")
    asked = Consent.objects.get(status="asked").trade
    answers = {
        "registration": office.post(f"/api/v1/trades/{unconfirmed.code}/confirm/"),
        "annulment": office.post(f"/api/v1/trades/{asked.code}/annul/", {"reason": "Agreed"}),
    }
    for route, model in {"interventions": Intervention, "curve-corrections": Correction}.items():
        answers[route] = operator.post(f"/api/v1/{route}/{model.objects.latest('id').pk}/approve/")
    outcomes = {what: a.json().get("state") or a.json()["status"] for what, a in answers.items()}
    draft = Circular.objects.get(stage="draft")
    operator.force_login(User.objects.get(username="operator2"))
    operator.post(f"/circulars/{draft.pk}/approve/", {"version": draft.version}, format="multipart")
    return outcomes | {"circular": Circular.objects.get(pk=draft.pk).stage}


if __name__ == "__main__":
    django.setup()
    stop_where_the_backup_did()
    finish = {1: close_the_stuck_day, 2: be_the_second_person}[int(sys.argv[1])]
    print(json.dumps(finish()))  # noqa: T201
