"""A member's page and dossier, compliance's home, cases opened by hand, and access reviews."""

import hashlib
import io
import zipfile
from datetime import timedelta

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from matching.models import Trade
from reports.surveillance.models import Alert
from setfx.audit import seals
from setfx.audit.models import Event
from setfx.core.periods import date_of
from setfx.portal.member.sections import SECTIONS
from tests.states import kept_fixture
from tests.support import refusal_in
from tests.venue import MILLION, TODAY


@kept_fixture
def day(venue):
    venue.at("09:00")
    venue.order("CEIB", "buy")
    venue.order("ROBL", "sell")
    venue.forward("CEIB", "GUAD", "19.00")
    venue.at("12:16")
    venue.quote("ROBL", ("1M", "bid", "18.75"))
    return venue


def codes():
    """ROBL's trade, and then GUAD's."""
    return list(Trade.objects.order_by("id").values_list("code", flat=True))


def looks():
    return Event.objects.filter(kind="curve.looked").count()


def test_each_tab_of_a_members_page_opens_for_its_roles_and_logs_what_is_a_look(day):
    for name, section in SECTIONS.items():
        before, address = looks(), f"/admin/members/member/ROBL/{name}/"
        assert day.browser("compliance").get(address).status_code == 200
        assert looks() - before == section.is_a_look
        assert day.browser("compliance").get(f"{address}?export=xlsx").status_code == 200
        expected = 403 if name in {"alerts", "trail"} else 200
        assert day.browser("operator").get(address).status_code == expected
    trades = day.browser("operator").get("/admin/members/member/ROBL/trades/").text
    assert (codes()[0] in trades, codes()[1] in trades) == (True, False)


def test_a_dossier_holds_one_members_period_and_its_hashes_agree(day):
    def dossier(**period):
        answer = day.api("compliance").get("/api/v1/members/ROBL/dossier/", period)
        archive = zipfile.ZipFile(io.BytesIO(answer.getvalue()))
        return {name: archive.read(name) for name in archive.namelist()}

    files = dossier()
    sums = dict(line.split()[::-1] for line in files.pop("SHA256SUMS").decode().splitlines())
    assert sums == {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
    for name in ("trades.csv", "regulator-listing.csv"):
        assert (codes()[0].encode() in files[name], codes()[1].encode() in files[name]) == (
            True,
            False,
        )
    assert b"18.75" in files["quotes.csv"]
    assert b"robl.risk" in files["users.csv"]
    assert codes()[0].encode() not in dossier(until=TODAY - timedelta(days=1))["trades.csv"]
    assert (looks(), Event.objects.filter(kind="export").count()) == (2, 2)


def test_a_dossier_holds_a_file_that_was_sent_twice_once(day):
    sent = b"Plazo;Compra;Monto compra;Venta;Monto venta\n1M;18,75;5000000;19,25;5000000\n"
    for name in ("first.csv", "second.csv"):
        upload = {"file": SimpleUploadedFile(name, sent)}
        answer = day.api("robl.trader").post("/api/v1/curve-submissions/", upload, "multipart")
        assert answer.status_code == 201
    answer = day.api("compliance").get("/api/v1/members/ROBL/dossier/")
    archive = zipfile.ZipFile(io.BytesIO(answer.getvalue()))
    kept = [archive.read(name) for name in archive.namelist() if name.startswith("quote-files/")]
    assert kept.count(sent) == 1


def test_the_regulators_listing_can_be_of_one_member(day):
    page = day.browser("compliance").get("/reports/regulator/?member=GUAD").text
    assert (codes()[0] in page, codes()[1] in page) == (False, True)


def test_a_case_is_opened_by_hand_and_takes_alerts_that_were_assigned_together(day):
    api, alert = day.api("compliance"), day.alert()
    body = {"title": "Queja", "members": ["guad"], "reason": "A client wrote"}
    case = api.post("/api/v1/cases/", body).json()
    assert (case["members"], case["closed_at"]) == (["GUAD"], None)
    assert refusal_in(api.post("/api/v1/cases/", body | {"members": ["XXXX"]})) == (
        400,
        "unknown_member",
    )
    browser, own = day.browser("compliance"), day.user("compliance")
    browser.post(f"/admin/alerts/assign/?chosen={alert.pk}", {"assignee": own.pk})
    assert Alert.objects.get(pk=alert.pk).assignee == own
    home = browser.get("/admin/").text
    assert ("Queja" in home, "Trade away from the market" in home) == (True, True)
    assert browser.get(f"/admin/cases/{case['id']}/pack/").status_code == 200


def test_the_trail_leaves_out_its_readers_looks_and_gives_refusals_in_their_language(day):
    browser = day.browser("compliance")
    order = {
        "client_id": "1",
        "book": "spot",
        "side": "buy",
        "price": "3700",
        "amount": MILLION + 1,
    }
    day.api("ceib.trader").post("/api/v1/orders/", order)
    assert "múltiplo" in browser.get("/admin/audit/", headers={"Accept-Language": "es"}).text
    top = browser.get("/admin/audit/").context["table"].rows[0].event
    assert (top.kind, "multiple" in top.why) == ("refused", True)
    day.browser("ceib.risk").get("/admin/dossier/", headers={"Accept-Language": "es"})
    assert "Your role" in browser.get("/admin/audit/").text
    asked = browser.get("/admin/audit/?kind=curve.looked").context["table"].rows
    assert asked[0].event.actor.username == "compliance"


def test_an_access_review_is_decided_by_managers_signed_off_and_sealed(venue):
    venue.browser("ceib.risk")
    assert date_of(venue.user("ceib.risk").last_login) == TODAY
    compliance = venue.api("compliance")
    review = f"/api/v1/access-reviews/{compliance.post('/api/v1/access-reviews/').json()['id']}"
    assert compliance.post("/api/v1/access-reviews/").json()["code"] == "review_open"

    def decide(manager, username, keep=True, **more):
        body = {"username": username, "keep": keep, **more}
        return venue.api(manager).post(f"{review}/people/", body).status_code

    own = venue.api("ceib.member_admin").get(f"{review}/people/").json()["results"]
    assert {(row["member"], row["has_second_factor"], len(row["keys"])) for row in own} == {
        ("CEIB", False, 1)
    }
    assert decide("ceib.member_admin", "robl.risk") == decide("operator", "compliance") == 404
    assert decide("ceib.member_admin", "ceib.member_admin") == 409
    assert [decide("ceib.member_admin", "ceib.risk") for _again in range(2)] == [200, 409]
    assert decide("operator", "robl.trader", keep=False) == 400
    assert decide("operator", "robl.trader", keep=False, reason="Left the bank") == 200
    assert venue.api("robl.trader").get("/api/v1/trades/").status_code == 401

    signed = compliance.post(f"{review}/sign-off/", {"reason": "Done"}).json()
    assert (signed["kept"], signed["revoked"], signed["seal"]) == (1, 1, None)
    assert decide("admin", "operator") == 409
    seal = seals.seal()
    assert compliance.get("/api/v1/access-reviews/").json()["results"][0]["seal"] == seal.number
    page = f"/access-reviews/{signed['id']}/?export=csv"
    exported = venue.browser("compliance").get(page).getvalue().decode()
    assert all(word in exported for word in ("Left the bank", "Not reviewed", "Done"))
    assert venue.faults() == []
    with connection.cursor() as cursor:
        cursor.execute("SET session_replication_role = replica")
        cursor.execute("UPDATE access_decision SET is_kept = true")
        cursor.execute("RESET session_replication_role")
    assert "access_decision" in str(venue.faults())
