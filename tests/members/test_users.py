import pytest
from django.core.management import call_command

from setfx.members.models import ApiKey
from tests.forms import OpenForm
from tests.support import refusal_in

PASSWORD = "correct horse battery"


def create(venue, actor, **user):
    return venue.api(actor).post("/api/v1/users/", {"username": "New.User", **user})


@pytest.mark.parametrize(
    ("actor", "user", "status"),
    [
        ("ceib.member_admin", {"roles": ["trader"]}, 201),
        ("ceib.member_admin", {"roles": ["trader"], "member": "ROBL"}, 403),
        ("ceib.member_admin", {"roles": ["operator"]}, 400),
        ("ceib.member_admin", {"roles": []}, 400),
        ("ceib.member_admin", {"roles": ["risk"], "password": "12345"}, 400),
        ("ceib.member_admin", {"roles": ["risk"], "username": "SYSTEM"}, 400),
        ("operator", {"roles": ["risk"], "member": "ROBL"}, 201),
        ("operator", {"roles": ["operator"]}, 403),
        ("admin", {"roles": ["operator"]}, 201),
        ("admin", {"roles": ["operator", "compliance"]}, 400),
        ("admin", {"roles": ["trader"], "member": "ROBL"}, 403),
        ("compliance", {"roles": ["compliance"]}, 403),
    ],
)
def test_who_may_create_whom(venue, actor, user, status):
    assert create(venue, actor, **user).status_code == status


def test_a_member_s_administrator_reaches_only_its_own_people(venue):
    client = venue.api("ceib.member_admin")
    assert {u["member"] for u in client.get("/api/v1/users/").json()["results"]} == {"CEIB"}
    assert client.patch("/api/v1/users/robl.trader/", {"reason": "x"}).status_code == 404
    assert client.post("/api/v1/api-keys/", {"user": "robl.trader", "name": "x"}).status_code == 404


def test_a_key_works_until_it_is_revoked_and_is_stored_only_as_a_hash(venue):
    manager = venue.api("ceib.member_admin")
    key = manager.post("/api/v1/api-keys/", {"user": "ceib.risk", "name": "Limits"}).json()
    venue.tokens["program"] = key["token"]
    assert venue.api("program").get("/api/v1/me/").json()["username"] == "ceib.risk"
    assert key["token"].partition(".")[2] not in str(list(ApiKey.objects.values()))
    assert manager.delete(f"/api/v1/api-keys/{key['prefix']}/").status_code == 200
    assert venue.api("program").get("/api/v1/me/").status_code == 401


@pytest.mark.parametrize("path", ["users/ceib.trader/", "members/CEIB/"])
def test_deactivation_ends_sessions_and_keys(venue, path):
    session = venue.browser("ceib.trader")
    assert session.get("/trading/").status_code == 200
    venue.api("operator").patch(f"/api/v1/{path}", {"is_active": False, "reason": "Left"})
    assert session.get("/trading/").status_code == 302
    assert venue.api("ceib.trader").get("/api/v1/me/").status_code == 401


def test_the_last_administrator_stays(venue):
    answer = venue.api("admin").patch(
        "/api/v1/users/admin/", {"roles": ["operator"], "reason": "x"}
    )
    assert answer.json()["code"] == "last_administrator"
    assert venue.user("admin").roles == ["admin"]


def test_logging_in_and_changing_one_s_password(venue):
    create(venue, "ceib.member_admin", roles=["trader"], password=PASSWORD)
    client = venue.browser()
    assert client.post("/login/", {"username": "NEW.user", "password": PASSWORD}).url == "/"
    change = {"current": "wrong", "password": "another long one", "again": "another long one"}
    assert refusal_in(client.post("/password/", change)) == (400, "wrong_login")
    assert client.post("/password/", change | {"current": PASSWORD}).status_code == 302
    assert client.get("/").status_code == 200
    assert venue.user("new.user").check_password("another long one")


def test_createsuperuser_makes_an_administrator(venue, monkeypatch):
    monkeypatch.setenv("DJANGO_SUPERUSER_PASSWORD", PASSWORD)
    call_command("createsuperuser", username="root", interactive=False, verbosity=0)
    assert venue.user("root").roles == ["admin"]


def test_reloading_the_page_that_shows_a_key_issues_no_other(venue):
    browser, before = venue.browser("operator"), ApiKey.objects.count()
    form, typed = OpenForm(browser, "/admin/members/apikey/add/"), {"name": "Feed", "days": 30}
    assert form.send(user="ceib.trader", **typed).page.context["secret"]
    assert "had already been sent" in form.send(user="ceib.trader", **typed).text
    assert ApiKey.objects.count() == before + 1
