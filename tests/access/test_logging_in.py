import re
import time
from datetime import date

import pyotp
import pytest
from django.db import connection

from setfx.access import factors, lockout, own_account
from setfx.access.middleware import LAST_ACTIVE
from setfx.audit.models import Event
from setfx.members.models import User
from setfx.members.services import users
from setfx.notices import delivery
from setfx.notices.models import Mail
from tests.support import in_thread, refusal_in, refused

PASSWORD = "a long enough secret"


@pytest.fixture
def real(venue):
    """No longer a demo, which only the database's owner could bring about."""
    with connection.cursor() as cursor:
        cursor.execute("SET session_replication_role = replica")
        cursor.execute("UPDATE core_venue SET is_demo = false, clock_offset = '0'")
        cursor.execute("RESET session_replication_role")
    return venue


def with_password(venue, username, email=""):
    system, user = User.objects.system(), venue.user(username)
    users.set_password(user=user, password=PASSWORD, actor=system)
    return users.change_user(user=user, email=email, actor=system, reason="Address")


def log_in(venue, username, password=PASSWORD, url="/login/"):
    browser = venue.browser()
    return browser, browser.post(url, {"username": username, "password": password})


def is_in(browser):
    return browser.get("/api/v1/me/").status_code == 200


def enrol(user):
    app = pyotp.TOTP(pyotp.random_base32())
    return app, factors.enrol(actor=user, secret=app.secret, code=app.now())


@pytest.mark.parametrize("url", ["/login/", "/admin/login/"])
def test_staff_must_enrol_and_then_give_a_code_on_every_way_in(real, url):
    with_password(real, "operator")
    browser, answer = log_in(real, "operator", url=f"{url}?next=/circulars/")
    assert (answer.url, is_in(browser)) == ("/login/enrol/", False)
    assert refusal_in(browser.post("/login/code/", {"code": "000000"})) == (400, "wrong_login")
    app = pyotp.TOTP(browser.get(answer.url).context["view"].secret)
    assert refusal_in(browser.post(answer.url, {"code": "12345"})) == (400, "wrong_code")
    first = app.now()
    shown = browser.post(answer.url, {"code": first}).context
    assert (is_in(browser), len(shown["codes"]), shown["onward"]) == (True, 10, "/circulars/")
    assert browser.get(answer.url).url == "/second-factor/"

    browser, answer = log_in(real, "operator", url=url)
    assert browser.get("/login/enrol/").url == "/login/code/"
    other = pyotp.TOTP(browser.post("/login/enrol/").context["view"].secret)
    assert refusal_in(browser.post("/login/enrol/", {"code": other.now()})) == (
        409,
        "already_enrolled",
    )
    assert refusal_in(browser.post(answer.url, {"code": first})) == (400, "wrong_login")
    assert not is_in(browser)
    browser.post(answer.url, {"code": app.at(time.time() + 30)})
    assert is_in(browser)
    trail = str(list(Event.objects.values()))
    assert app.secret.lower() not in trail.lower()


def test_members_and_a_demo_s_staff_need_one_only_once_they_enrol(venue):
    user = with_password(venue, "operator")
    browser, answer = log_in(venue, "OPERATOR", url="/login/?next=https://example.com/")
    assert (answer.url, is_in(browser)) == ("/", True)
    app = pyotp.TOTP(browser.get("/second-factor/").context["view"].secret)
    assert refusal_in(browser.post("/second-factor/", {"code": app.now(), "current": "no"})) == (
        400,
        "wrong_login",
    )
    codes = browser.post("/second-factor/", {"code": app.now(), "current": PASSWORD}).context[
        "codes"
    ]

    def recovers():
        browser, answer = log_in(venue, "operator")
        browser.post(answer.url, {"code": codes[0].upper()})
        return is_in(browser)

    assert [recovers(), recovers()] == [True, False]
    with refused("forbidden"):
        factors.remove_factor(user=user, actor=venue.user("operator2"), reason="Lost")
    factors.remove_factor(user=user, actor=venue.user("admin"), reason="Lost")
    assert not is_in(browser)
    assert is_in(log_in(venue, "operator")[0])


def test_five_failures_lock_an_account_for_a_while_or_until_it_is_lifted(venue):
    user = with_password(venue, "ceib.trader")

    def fail():
        guesses = [in_thread(lambda: lockout.attempt(user, lambda: False)) for _ in range(8)]
        assert not any(guess.result() for guess in guesses)

    fail()
    assert Event.objects.filter(kind="login.failed", details__code="wrong").count() == 5
    venue.at("06:14")
    (browser, locked), (_browser, unknown) = log_in(venue, "ceib.trader"), log_in(venue, "nobody")
    assert not is_in(browser)
    assert locked.context["form"].errors == unknown.context["form"].errors
    venue.at("06:16")
    assert is_in(log_in(venue, "ceib.trader")[0])
    fail()
    venue.browser("ceib.member_admin").post(f"/users/{user.pk}/unlock/", {"reason": "It was them"})
    assert is_in(log_in(venue, "ceib.trader")[0])


def test_the_right_password_does_not_buy_more_guesses_at_the_code(venue):
    app, codes = enrol(with_password(venue, "ceib.trader"))
    for _ in range(5):
        browser, answer = log_in(venue, "ceib.trader")
        browser.post(answer.url, {"code": "1"})
    for code in (app.at(time.time() + 30), codes[0]):
        browser.post(answer.url, {"code": code})
        assert not is_in(browser)
    venue.at("06:16")
    browser.post(answer.url, {"code": codes[0]})  # the lock did not use it up
    assert is_in(browser)


def test_a_manager_has_no_short_cut_to_their_own_account(venue):
    admin, browser = venue.user("ceib.member_admin"), venue.browser("ceib.member_admin")
    new = {"password": PASSWORD, "reason": "Mine"}
    assert refusal_in(browser.post(f"/users/{admin.pk}/password/", new)) == (409, "own_password")
    with refused("own_account"):
        users.change_user(user=admin, is_active=False, actor=admin, reason="Leaving")


def link_in(mail):
    return re.search(r"/password/choose/\S+", mail.body)[0]


def test_an_invitation_works_once_and_no_member_of_staff_can_read_it(venue):
    new = {"username": "new", "roles": ["trader"], "invite": True}
    admin = venue.api("ceib.member_admin")
    assert admin.post("/api/v1/users/", new).json()["code"] == "cannot_invite"
    assert admin.post("/api/v1/users/", new | {"email": "new@example.com"}).status_code == 201
    mail, browser = Mail.objects.get(), venue.browser()
    link = link_in(mail)
    for page in (f"{mail.pk}/change/", "?export=csv"):
        assert b"token" not in venue.browser("operator").get(
            f"/admin/notices/mail/{page}"
        ).getvalue().replace(b"csrfmiddlewaretoken", b"")
    assert refusal_in(browser.post(link, {"password": "short", "again": "short"})) == (
        400,
        "invalid password",
    )
    assert browser.post(link, {"password": PASSWORD, "again": PASSWORD}).url == "/login/"
    assert "has been used" in browser.get(link).text
    assert is_in(log_in(venue, "new")[0])
    delivery.deliver()
    assert Mail.objects.get().body == ""


def test_a_reset_tells_a_stranger_nothing_and_skips_no_second_factor(venue):
    enrol(with_password(venue, "operator", "op@example.com"))
    before, browser = venue.browser("operator"), venue.browser()
    names = ("nobody", "OP@example.com", "operator", "compliance")
    assert {browser.post("/password/forgot/", {"name": name}).url for name in names} == {"/login/"}
    other = "another long secret"
    browser.post(link_in(Mail.objects.get()), {"password": other, "again": other})
    assert (is_in(browser), is_in(before)) == (False, False)
    assert log_in(venue, "operator", other)[1].url == "/login/code/"


def test_an_idle_session_ends_though_its_page_keeps_refreshing(venue):
    browser = venue.browser("ceib.trader")

    def wait(minutes):
        session = browser.session
        session[LAST_ACTIVE] -= minutes * 60
        session.save()

    browser.get("/")
    wait(29)
    browser.get("/")
    wait(29)
    assert "HX-Refresh" not in browser.get("/trading/", headers={"HX-Request": "true"})
    wait(2)
    assert "HX-Refresh" in browser.get("/trading/", headers={"HX-Request": "true"})
    assert "30 minutes without activity" in browser.get("/", follow=True).text


def test_deactivation_ends_sessions_and_keys_for_good(venue):
    browser, program = venue.browser("ceib.trader"), venue.api("ceib.trader")
    for is_active in (False, True):
        change = {"is_active": is_active, "reason": "Leave"}
        venue.api("ceib.member_admin").patch("/api/v1/users/ceib.trader/", change)
    assert (is_in(browser), is_in(program)) == (False, False)


def test_a_key_is_scoped_and_expires(venue):
    admin = venue.api("ceib.member_admin")
    admin.patch("/api/v1/users/ceib.risk/", {"roles": ["risk", "backoffice"], "reason": "Both"})

    def key(**terms):
        answer = admin.post("/api/v1/api-keys/", {"user": "ceib.risk", "name": "x", **terms})
        program = venue.api()
        program.credentials(HTTP_AUTHORIZATION=f"Bearer {answer.json().get('token')}")
        return program if answer.status_code == 201 else answer.json()["code"]

    def can(program):
        cut = program.post("/api/v1/limits/cuts/", {"counterparty": "ROBL"})
        return program.get("/api/v1/feed/").status_code, cut.status_code

    assert (key(roles=["trader"]), key(days=0), key(days=366)) == (
        "bad_scope",
        "bad_days",
        "bad_days",
    )
    assert can(key(roles=["backoffice"])) == can(key(is_read_only=True)) == (200, 403)
    assert can(venue.api("ceib.risk")) == (403, 201)  # a role gained later is not the old key's
    assert key(roles=["risk"]).get("/api/v1/me/").json()["roles"] == ["risk"]
    brief = key(days=1)
    assert can(brief) == (200, 201)
    venue.at("06:01", date(2026, 3, 11))
    assert can(brief) == (401, 401)


def test_a_flood_is_refused_with_when_to_come_back(venue, settings):
    venue.hire("flooder", "trader", venue.member("CEIB"))
    settings.RATES = settings.RATES | {"user": 3, "login": 3, "anonymous": 3}
    program, browser = venue.api("flooder"), venue.browser()
    stranger = {"REMOTE_ADDR": "192.0.2.1", "HTTP_AUTHORIZATION": "Bearer x"}
    for at_first, send in (
        (200, lambda: program.get("/api/v1/me/")),
        (400, lambda: browser.post("/login/", REMOTE_ADDR="192.0.2.1")),
        (401, lambda: browser.get("/api/v1/me/", **stranger)),
    ):
        answers = [send() for _ in range(8)]  # enough, even if a new minute starts among them
        assert answers[0].status_code == at_first
        refusal = next(answer for answer in answers if answer.status_code == 429)
        assert 0 < int(refusal["Retry-After"]) <= 60
        assert "3 such requests a minute" in refusal.text
    assert not Event.objects.filter(kind="refused").exists()


def test_pages_carry_a_policy_that_allows_nothing_inline(venue):
    for url in ("/login/", "/nowhere/", "/api/v1/docs/"):
        policy = venue.browser().get(url)["Content-Security-Policy"]
        assert policy.startswith("default-src 'self';")
        assert "unsafe" not in policy


def test_a_request_with_an_ended_session_leaves_the_cookie_of_a_newer_one_alone(venue):
    browser = venue.browser("ceib.trader")
    ended = browser.cookies["sessionid"].value
    assert browser.post("/logout/").cookies["sessionid"].value == ""
    for headers in ({}, {"HX-Request": "true"}):
        browser.cookies["sessionid"] = ended
        assert "sessionid" not in browser.get("/trading/", headers=headers).cookies


def test_the_services_change_one_s_own_login_only_with_the_present_password(venue):
    with_password(venue, "admin")
    admin, new, secret = venue.user("admin"), "another long secret", pyotp.random_base32()
    with refused("own_password"):
        users.set_password_for(user=admin, password=new, actor=admin)
    with refused("wrong_login"):
        own_account.change_password(actor=admin, current="a guess", password=new)
    with refused("wrong_login"):
        code = pyotp.TOTP(secret).now()
        own_account.set_second_factor(actor=admin, current="a guess", secret=secret, code=code)
    assert lockout.events_about(admin).filter(kind="login.failed").count() == 2
    assert venue.user("admin").check_password(PASSWORD)
    own_account.change_password(actor=admin, current=PASSWORD, password=new)
    assert venue.user("admin").check_password(new)
