import pytest
from django.apps import apps
from django.db import IntegrityError, connection

from setfx.audit.models import Event, Tracked, tracked_models
from setfx.members.services.users import set_password

MACHINE_WRITTEN = {"core.Venue", "schedule.Day", "schedule.StepRun", "schedule.Heartbeat"}
MACHINE_WRITTEN |= {"schedule.Owed", "schedule.Peak", "web.SentForm"}
MACHINE_WRITTEN |= {"matching.Order", "matching.Command", "notices.Notice", "notices.Mail"}
MACHINE_WRITTEN |= {"regional.QuoteRequest", "integrity.Verification", "schedule.Presence"}
MACHINE_WRITTEN |= {"mailbox.Mailbox", "rehearsals.Rehearsal", "imports.RateFetch"}


def is_append_only(model):
    return "append_only" in {trigger.name for trigger in getattr(model._meta, "triggers", [])}


def own_models():
    third_party = {"admin", "auth", "contenttypes", "sessions"}
    return [model for model in apps.get_models() if model._meta.app_label not in third_party]


def test_whatever_people_can_change_has_history():
    untracked = {
        model._meta.label
        for model in own_models()
        if not issubclass(model, Tracked) and not is_append_only(model)
    }
    assert untracked == MACHINE_WRITTEN


def test_the_record_cannot_be_rewritten(venue):
    protected = [model for model in own_models() if is_append_only(model)]
    assert {Event, *(model.history.model for model in tracked_models())} <= set(protected)
    for model in protected:
        table, key = model._meta.db_table, model._meta.concrete_fields[0].column
        for statement in (
            f"UPDATE {table} SET {key} = {key}",
            f"DELETE FROM {table}",
            f"TRUNCATE {table} CASCADE",
        ):
            with (
                pytest.raises(IntegrityError, match="is not allowed"),
                connection.cursor() as cursor,
            ):
                cursor.execute(statement)


def test_a_change_by_api_has_its_actor_reason_request_and_venue_time(venue):
    answer = venue.api("operator2").patch(
        "/api/v1/members/GUAD/", {"name": "Guadua", "reason": "Merger"}
    )
    compliance = venue.api("compliance")
    (event,) = compliance.get("/api/v1/audit/?kind=member.changed").json()["results"]
    assert (event["actor"], event["member"], event["reason"]) == ("operator2", "GUAD", "Merger")
    assert (event["request_id"], event["address"]) == (answer["X-Request-ID"], "127.0.0.1")

    change = compliance.get("/api/v1/audit/history/").json()["results"][0]
    assert (change["actor"], change["reason"], change["record"]) == ("operator2", "Merger", "GUAD")
    assert change["changes"] == [{"field": "name", "before": "Banco Guad", "after": "Guadua"}]
    assert change["at"].startswith("2026-03-10T06:00")


def test_every_state_has_an_actor_and_a_reason_and_tasks_act_as_the_system(venue):
    venue.at("10:00")
    venue.limit("CEIB", "ROBL", 1, at_close=True)
    venue.cut("CEIB", "ROBL")
    venue.at("17:00")
    venue.catch_up()
    states = [state for model in tracked_models() for state in model.history.all()]
    assert all(state.history_user and state.history_change_reason for state in states)
    assert {event.actor.username for event in Event.objects.filter(kind="step.done")} == {"system"}


def test_no_secret_reaches_the_trail(venue):
    user = venue.user("ceib.trader")
    set_password(user=user, password="a long enough secret", actor=venue.user("ceib.member_admin"))
    venue.browser().post("/login/", {"username": "a long enough secret", "password": "x"})
    trail = str(
        [list(m.objects.values()) for m in [Event, *(t.history.model for t in tracked_models())]]
    )
    for secret in (user.password, "long enough", user.keys.get().hashed_key):
        assert secret not in trail
    assert Event.objects.filter(kind__in=["user.password", "login.failed"]).count() == 2


def test_people_s_text_stays_text_on_the_compliance_pages(venue):
    markup = "<script>alert(1)</script>"
    venue.api("operator").patch("/api/v1/members/GUAD/", {"name": markup, "reason": markup})
    record = f"/admin/members/member/{venue.member('GUAD').pk}/change/"
    for url in (
        "/admin/",
        "/admin/audit/",
        f"/admin/audit/{Event.objects.get(kind='member.changed').pk}/",
        "/admin/as-of/",
        "/admin/members/member/",
        record,
    ):
        page = venue.browser("compliance").get(url).text
        assert markup not in page
        assert "&lt;script&gt;" in page
