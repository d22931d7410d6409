"""Whoever makes a credential for another holds it, and is never two people."""

import re
from datetime import date

import pyotp
import pytest
from django.db import connection
from django.test import Client

from curves.models import Publication, Submission
from matching.models import JournalEntry, Order, Trade
from reports.models import FlatFile
from setfx.access import factors
from setfx.audit.models import Event
from setfx.members.models import Credential, User
from setfx.members.services import credentials, users
from setfx.notices.models import Mail, Notice
from tests.audit.test_verification import as_owner
from tests.states import kept_fixture
from tests.support import refusal_in, refused
from tests.venue import MILLION, TODAY

PASSWORD, OWN_PASSWORD = "set by somebody else", "known to me alone"
EXCLUDE = {"reason": "Typo", "changes": [{"part": "quotes", "index": 0, "excluded": True}]}
ORDER = {"client_id": "1", "book": "spot", "side": "buy", "price": "3700.00", "amount": MILLION}


def key_for(venue, issuer, username):
    """A program with a key that `issuer`, a username or a program, makes for a user."""
    maker = venue.api(issuer) if isinstance(issuer, str) else issuer
    issued = maker.post("/api/v1/api-keys/", {"user": username, "name": "Spare"}).json()
    program = venue.api()
    program.credentials(HTTP_AUTHORIZATION=f"Bearer {issued['token']}")
    program.issued = issued
    return program


def set_password(venue, issuer, username):
    page = f"/users/{venue.user(username).pk}/password/"
    return venue.browser(issuer).post(page, {"password": PASSWORD, "reason": "Lost"}, follow=True)


def log_in(username, password=PASSWORD):
    browser = Client(headers={"Accept-Language": "en"})
    answer = browser.post("/login/", {"username": username, "password": password})
    return browser if answer.status_code == 302 else None


def change_password(browser):
    form = {"current": PASSWORD, "password": OWN_PASSWORD, "again": OWN_PASSWORD}
    assert browser.post("/password/", form).status_code == 302


def a_curve_with_a_cross(venue):
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "19.30"))
    venue.quote("ROBL", ("1M", "ask", "19.20"))
    venue.run_until("12:27")


def told(words):
    notices = Notice.objects.filter(texts__en__icontains=words)
    return set(notices.values_list("user__username", flat=True))


def looks():
    return list(Event.objects.filter(kind="curve.looked").values_list("actor__username", flat=True))


def test_the_administrator_cannot_be_both_operators(venue):
    a_curve_with_a_cross(venue)
    first, second = (key_for(venue, "admin", name) for name in ("operator", "operator2"))
    proposed = first.post(f"/api/v1/curves/{TODAY}/corrections/", EXCLUDE).json()
    approve = f"/api/v1/curve-corrections/{proposed['id']}/approve/"
    refusal = second.post(approve).json()
    assert (refusal["code"], "admin could have acted" in refusal["detail"]) == ("same_person", True)
    (event,) = (
        venue.api("compliance").get("/api/v1/audit/?kind=correction.proposed").json()["results"]
    )
    assert (event["key"], event["key_issuer"], event["holders"]) == (
        first.issued["prefix"],
        "admin",
        ["admin"],
    )
    assert "operator (or admin)" in venue.browser("compliance").get("/admin/audit/?q=admin").text
    page = f"/admin/curves/correction/{proposed['id']}/change/"
    assert "operator (or admin)" in venue.browser("operator2").get(page).text
    assert venue.api("operator2").post(approve).status_code == 200


def test_a_password_is_held_until_its_owner_changes_it(venue):
    for name in ("operator", "operator2"):
        set_password(venue, "admin", name)
    draft = venue.draft()
    author, approver = log_in("operator"), log_in("operator2")
    assert Event.objects.filter(kind="login").first().holders == ["admin"]
    article = {"number": "1", "action": "add", "title": "T", "text": "T", "explanation": "Why"}
    edited = author.post(f"/circulars/{draft.pk}/article/", article | {"version": draft.version})
    assert edited.status_code == 302
    draft.refresh_from_db()
    approve = f"/circulars/{draft.pk}/approve/", {"version": draft.version}
    assert "admin could have acted" in approver.post(*approve).text
    change_password(approver)
    assert approver.post(*approve).status_code == 302


def test_what_is_made_with_a_held_credential_is_held_too(venue):
    as_operator = key_for(venue, "admin", "operator")
    as_manager = key_for(venue, as_operator, "ceib.member_admin")
    key_for(venue, as_manager, "ceib.trader")
    last = Credential.objects.first()
    assert last.holders == ["admin", "ceib.member_admin", "operator"]
    assert last.staff_holders == ["admin", "operator"]
    assert told(last.prefix) == {"ceib.trader", "ceib.member_admin", "compliance"}


def test_one_operator_cannot_be_both_members(venue):
    venue.at("10:00")
    buyer, seller = (key_for(venue, "operator", f"{code}.trader") for code in ("ceib", "robl"))
    deal = {"product": "spot", "side": "buy", "amount": MILLION, "price": "3700.00"}
    code = buyer.post("/api/v1/trades/", deal | {"counterparty": "ROBL"}).json()["code"]
    assert seller.post(f"/api/v1/trades/{code}/confirm/").json()["code"] == "same_person"
    venue.ask("confirm", code, "ROBL")
    annul = f"/api/v1/trades/{code}/annul/", {"reason": "Wrong"}
    assert (buyer.post(*annul).status_code, seller.post(*annul).json()["code"]) == (
        202,
        "same_person",
    )
    as_owner("UPDATE members_credential SET is_inherited = true")  # as the release issued them
    assert seller.post(*annul).status_code == 200


def test_an_order_names_its_key_and_issuer_and_that_is_verified(venue):
    venue.at("10:00")
    venue.start_engine()
    program = key_for(venue, "operator", "ceib.trader")
    order = program.post("/api/v1/orders/", ORDER).json()
    named = {"key": program.issued["prefix"], "key_issuer": "operator", "holders": ["operator"]}
    assert named.items() <= order.items()
    assert venue.api("compliance").get(f"/api/v1/orders/{order['id']}/").json() == order
    venue.api("ceib.trader").delete(f"/api/v1/orders/{order['id']}/")
    lines = JournalEntry.objects.filter(type__in=["order", "cancel"]).order_by("seq")
    assert [line.credential.issuer for line in lines] == ["operator", "system"]
    assert "ceib.trader (or operator)" in venue.browser("ceib.risk").get("/orders/").text
    venue.stop_engine()
    venue.run_until("17:15")
    assert venue.faults() == []
    Order.objects.update(credential=None)
    assert venue.faults() == [f"Order {order['id']} is not as the journal of {TODAY} leaves it."]


def test_reading_quotes_with_a_credential_that_staff_hold_is_their_look(venue):
    a_curve_with_a_cross(venue)
    cross, sent = Trade.objects.get(), Submission.objects.get(member__code="CEIB")
    programs = {
        name: key_for(venue, "operator", f"ceib.{name}") for name in ("trader", "backoffice")
    }
    set_password(venue, "operator", "ceib.trader")
    browser = log_in("ceib.trader")
    api = ["curve-submissions/", "curve-submissions/standing/", "curve-participation/", "limits/"]
    reads = [
        (programs["trader"], f"/api/v1/{path}") for path in [*api, "trades/", f"trades/{cross}/"]
    ]
    office = ["feed/", f"flat-files/{TODAY}/", "reports/statement.csv"]
    reads += [(programs["backoffice"], f"/api/v1/{path}") for path in office]
    pages = ["", "quotes/", "submissions/", f"submissions/{sent.pk}/", "participation/", "trading/"]
    reads += [(browser, f"/{page}") for page in [*pages, "trades/", f"trades/{cross}/", "limits/"]]
    set_password(venue, "operator", "ceib.backoffice")
    reads.append((log_in("ceib.backoffice"), "/feed/"))
    venue.ask("split", cross, "ROBL", amounts=[1, 4_999_999])
    reads.append((programs["backoffice"], "/api/v1/inbox/"))
    for client, url in reads:
        before = looks()
        assert (url, client.get(url).status_code, looks()) == (url, 200, ["operator", *before])
    before = looks()
    key_for(venue, "ceib.member_admin", "ceib.trader").get("/api/v1/curve-submissions/")
    venue.api("ceib.trader").get("/api/v1/curve-submissions/")
    assert looks() == before


def test_staff_who_see_a_cross_are_logged(venue):
    venue.at("10:00")
    plain = venue.register("CEIB", counterparty="ROBL")
    browser, program = venue.browser("compliance"), venue.api("compliance")
    browser.get("/admin/matching/trade/")
    program.get("/api/v1/trades/")
    a_curve_with_a_cross(venue)
    program.get(f"/api/v1/trades/{plain}/")
    assert looks() == []
    cross = Trade.objects.get(origin="curve")
    fraction = venue.ask("split", cross, "CEIB", "ROBL", amounts=[1, 4_999_999]).json()[
        "fractions"
    ][0]
    venue.run_until("17:15")
    pages = ["matching/trade/", "matching/trade/?export=csv", f"matching/trade/{cross.pk}/change/"]
    pages += ["matching/consent/", "matrix/?pool=forward", "as-of/?what=forward"]
    pages.append(f"reports/flatfile/{FlatFile.objects.get(member__code='CEIB').pk}/download/")
    reads = [(browser, f"/admin/{page}") for page in pages] + [(browser, "/reports/regulator/")]
    api = ["trades/", f"trades/{cross}/", f"trades/{fraction['code']}/", "limits/?member=CEIB"]
    api += ["reports/regulator.csv", "reports/statement.pdf?member=ROBL", "leftovers/"]
    for client, url in [*reads, *((program, f"/api/v1/{path}") for path in api)]:
        before = len(looks())
        assert (url, client.get(url).status_code, len(looks())) == (url, 200, before + 1)
    key_for(venue, "admin", "operator").get(f"/api/v1/curves/{TODAY}/evidence/")
    assert looks()[:2] == ["admin", "operator"]
    assert Publication.objects.count() == 2


@pytest.mark.parametrize(
    ("actor", "others"),
    [("operator", {"ceib.member_admin", "compliance"}), ("ceib.member_admin", set())],
)
def test_each_change_to_an_account_is_told_at_once(venue, actor, others):
    owner, manager = venue.user("ceib.trader"), venue.api(actor)
    users.change_user(user=owner, email="old@example.com", actor=User.objects.system(), reason="x")
    key_for(venue, actor, "ceib.trader")
    set_password(venue, actor, "ceib.trader")
    changes = {"email": "new@example.com", "roles": ["trader", "risk"], "reason": "Moved"}
    assert manager.patch("/api/v1/users/ceib.trader/", changes).status_code == 200
    secret = pyotp.random_base32()
    factors.enrol(actor=owner, secret=secret, code=pyotp.TOTP(secret).now())
    factors.remove_factor(user=venue.user("ceib.trader"), actor=venue.user(actor), reason="Lost")
    for words in ("new API key", "new password", "new@example.com", "roles: Risk", "second factor"):
        assert (words, told(words)) == (words, {"ceib.trader", *others})
    mail = Mail.objects.get(to="old@example.com", body__contains="new@example.com")
    assert "su dirección de correo ahora es" in mail.body


def choose_by_link(username):
    link = re.search(r"/password/choose/\S+", Mail.objects.filter(is_secret=True).first().body)[0]
    assert Client().post(link, {"password": PASSWORD, "again": PASSWORD}).status_code == 302
    return log_in(username)


def redirect_and_invite(venue, username):
    venue.api("admin").patch(
        f"/api/v1/users/{username}/", {"email": "a@example.com", "reason": "x"}
    )
    return venue.browser("admin").post(f"/users/{venue.user(username).pk}/invite/")


def test_a_password_chosen_at_an_address_that_another_set_is_held(venue):
    redirect_and_invite(venue, "operator")
    browser = choose_by_link("operator")
    assert Event.objects.filter(kind="login").first().holders == ["admin"]
    change_password(browser)
    log_in("operator", OWN_PASSWORD)
    assert Event.objects.filter(kind="login").first().holders == []


def test_an_address_stays_held_after_its_owner_changes_the_password(venue):
    set_password(venue, "admin", "operator")
    redirect_and_invite(venue, "operator")
    change_password(log_in("operator"))
    Client().post("/password/forgot/", {"name": "operator"})
    choose_by_link("operator")
    assert Event.objects.filter(kind="login").first().holders == ["admin"]


def readdress(venue, actor, username, address):
    body = {"email": address, "reason": "x"}
    return venue.api(actor).patch(f"/api/v1/users/{username}/", body).json()


def test_only_whoever_invited_a_user_mends_the_address_without_holding_it(venue):
    new = {"username": "robl.new", "roles": ["trader"], "email": "a@example.com", "invite": True}
    venue.api("robl.member_admin").post("/api/v1/users/", new)
    for actor, holders in [("operator", ["operator"]), ("robl.member_admin", None)]:
        readdress(venue, actor, "robl.new", f"{actor}@example.com")
        held = credentials.held_address(User.objects.get(username="robl.new"))
        assert (held and held.holders) == holders


@kept_fixture
def accepted(venue):
    venue.at("18:00", date(2026, 3, 9))
    venue.enact(values={"staff_credentials": "accepted"}, effective_on=TODAY)
    venue.at("10:00")


def decide(client, verb="accept"):
    return client.post(f"/api/v1/credentials/{Credential.objects.first().pk}/{verb}/")


@pytest.mark.parametrize("who", ["ceib.trader", "ceib.member_admin"])
def test_a_key_that_staff_make_does_nothing_until_it_is_accepted(venue, accepted, who):
    program = key_for(venue, "operator", "ceib.trader")
    assert program.issued["is_waiting"]
    assert "accepts it" in program.get("/api/v1/me/").json()["detail"]
    others = ("operator", "operator2", "compliance", "ceib.risk", "robl.member_admin")
    assert [decide(venue.api(name)).status_code for name in others] == [403, 403, 403, 404, 404]
    assert decide(program).status_code == 401
    assert decide(venue.api(who)).json()["state"] == "in_use"
    assert program.get("/api/v1/me/").status_code == 200
    assert decide(venue.api(who)).json()["code"] == "not_waiting"
    assert decide(venue.api(who), "decline").json()["state"] == "ended"
    assert (program.get("/api/v1/me/").status_code, venue.faults()) == (401, [])


def test_a_credential_that_staff_hold_accepts_no_other(venue, accepted):
    as_manager = key_for(venue, "operator", "ceib.member_admin")
    decide(venue.api("ceib.member_admin"))
    assert key_for(venue, as_manager, "ceib.trader").issued["is_waiting"]
    assert decide(as_manager).json()["code"] == "held_by_staff"
    assert not key_for(venue, "ceib.member_admin", "ceib.trader").issued["is_waiting"]


def test_a_password_that_staff_set_leaves_the_old_one_until_it_is_accepted(venue, accepted):
    owner = venue.user("ceib.trader")
    users.set_password(user=owner, password=OWN_PASSWORD, actor=owner)
    browser = log_in("ceib.trader", OWN_PASSWORD)
    assert "does nothing until" in set_password(venue, "operator", "ceib.trader").text
    first = Credential.objects.first()
    assert (log_in("ceib.trader"), browser.get("/credentials/").status_code) == (None, 200)
    set_password(venue, "operator2", "ceib.trader")
    assert refusal_in(browser.post(f"/credentials/{first.pk}/accept/")) == (409, "not_waiting")
    page = browser.post(f"/credentials/{Credential.objects.first().pk}/accept/", follow=True)
    assert "In use" in page.text
    assert (bool(log_in("ceib.trader")), log_in("ceib.trader", OWN_PASSWORD)) == (True, None)
    assert Event.objects.filter(kind="login").first().holders == ["operator2"]


def test_new_people_come_in_by_invitation_and_not_by_a_password(venue, accepted):
    person = {"roles": ["operator"], "email": "new@example.com"}
    venue.api("admin").post("/api/v1/users/", person | {"username": "one", "password": PASSWORD})
    assert log_in("one") is None
    venue.api("admin").post("/api/v1/users/", person | {"username": "two", "invite": True})
    assert choose_by_link("two")
    assert Event.objects.filter(kind="login").first().holders == []


def test_an_address_that_staff_change_takes_no_link_until_it_is_accepted(venue, accepted):
    assert "no link until it is accepted" in redirect_and_invite(venue, "operator").text
    assert not Mail.objects.filter(is_secret=True).exists()
    decide(venue.api("operator"))
    venue.browser("admin").post(f"/users/{venue.user('operator').pk}/invite/")
    choose_by_link("operator")
    assert Event.objects.filter(kind="login").first().holders == []


def test_an_address_that_is_not_accepted_gets_no_mail(venue, accepted):
    readdress(venue, "guad.member_admin", "guad.trader", "own@example.com")
    answer = readdress(venue, "operator", "guad.trader", "staff@example.com")
    assert (answer["email"], len(answer["warnings"])) == ("own@example.com", 1)
    assert decide(venue.api("guad.trader"), "decline").json()["address"] == "staff@example.com"
    key_for(venue, "operator", "guad.trader")
    assert Mail.objects.filter(to="own@example.com").count() == 2
    assert not Mail.objects.filter(to="staff@example.com").exists()


def test_nobody_changes_their_own_roles_even_with_another_s_key(venue, accepted):
    venue.hire("admin2", "admin", None)
    as_other = key_for(venue, "admin", "admin2")
    decide(venue.api("admin2"))
    change = "/api/v1/users/admin/", {"roles": ["admin", "operator"], "reason": "Cover"}
    assert {client.patch(*change).json()["code"] for client in (venue.api("admin"), as_other)} == {
        "own_roles"
    }
    assert venue.api("admin2").patch(*change).status_code == 200


def test_the_checklist_recommends_acceptance(venue):
    assert "credentials made by staff be accepted" in venue.browser("admin").get("/admin/").text


def test_a_second_person_is_refused_wherever_the_trail_has_no_first(venue):
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "19.00"))
    venue.run_until("12:30")
    unconfirmed = venue.register("CEIB", counterparty="ROBL", confirm=False)
    asked, proposed = (venue.register("CEIB", counterparty="ROBL") for _ in range(2))
    venue.ask("annul", asked, "CEIB")
    venue.propose(kind="annul_trades", trades=[proposed])
    edits = {"reason": "The spot leg", "spot": "3701.00"}
    correction = venue.api("operator").post(f"/api/v1/curves/{TODAY}/corrections/", edits).json()
    draft = venue.draft(values={"lot": "1"})
    first_acts = ["trade.registered", "request.asked", "intervention.proposed"]
    first_acts += ["correction.proposed", "circular.drafted"]
    with connection.cursor() as cursor:
        cursor.execute("SET session_replication_role = replica")
        cursor.execute("DELETE FROM audit_event WHERE kind = ANY(%s)", [first_acts])
        cursor.execute("RESET session_replication_role")
    answers = [
        venue.ask("confirm", unconfirmed, "ROBL"),
        venue.ask("annul", asked, "ROBL"),
        venue.decide(),
        venue.api("operator2").post(f"/api/v1/curve-corrections/{correction['id']}/approve/"),
    ]
    assert [answer.json()["code"] for answer in answers] == ["no_first_act"] * 4
    with refused("no_first_act"):
        venue.approve(draft)
