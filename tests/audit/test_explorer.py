import csv
import io
from datetime import date

import pytest
from django.db import transaction

from setfx.audit.models import Event
from setfx.audit.services import record
from setfx.core import clock
from setfx.members.models import Member
from tests.venue import MILLION


def timeline(venue, **query):
    page = venue.browser("compliance").get("/admin/audit/", query)
    return [row for row in page.context["table"].rows if row.event.kind != "curve.looked"]


def kinds(venue, **query):
    return [row.event.kind for row in timeline(venue, **query)]


def test_a_refused_attempt_outlives_its_transaction(venue):
    venue.at("10:00")
    answer = venue.api("ceib.risk").put("/api/v1/limits/spot/ROBL/", {"amount": 1})
    venue.browser("ceib.trader").get("/admin/members/member/")
    venue.browser("ceib.trader").get("/nowhere/")
    bad = {"client_id": "1", "book": "spot", "side": "buy", "price": "3700.00", "amount": 7}
    venue.api("robl.trader").post(
        "/api/v1/orders/batch/", {"orders": [bad, bad | {"client_id": "2"}]}
    )
    events = list(Event.objects.filter(kind="refused").reverse())
    assert [(e.actor.username, e.details) for e in events] == [
        ("ceib.risk", {"code": "limits_locked"}),
        ("ceib.trader", {"code": "forbidden"}),
        ("robl.trader", {"code": "bad_amount", "count": 2}),
    ]
    assert (events[0].subject, str(events[0].request_id)) == (
        "PUT /api/v1/limits/spot/ROBL/",
        answer["X-Request-ID"],
    )


def test_a_change_is_told_in_words_and_found_by_each_filter(venue):
    venue.at("09:00")
    body = {"name": "Guadúa Ñandú", "reason": "=Fusión aprobada"}
    request = venue.api("operator2").patch("/api/v1/members/GUAD/", body)["X-Request-ID"]
    venue.at("09:05")
    venue.cut("CEIB", "ROBL")
    for query in (
        {"q": "FUSION aprob"},
        {"q": "nandu"},
        {"q": request},
        {"actor": venue.user("operator2").pk},
        {"member": "GUAD", "since": "2026-03-10T08:00"},
        {"kind": "member.changed"},
        {"since": "2026-03-10T08:00", "until": "2026-03-10T09:04"},
    ):
        (row,) = timeline(venue, **query)
        assert list(map(str, row.fields)) == ["Legal name: Banco Guad → Guadúa Ñandú"]
    record = {"subject_type": "members.member", "subject_id": venue.member("GUAD").pk}
    assert kinds(venue, **record) == ["member.changed", "member.created"]
    assert (
        kinds(venue, q="contraparte cortada")
        == kinds(venue, q="counterparty cut")[-1:]
        == ["limit.cut"]
    )
    assert kinds(venue, since="not a time") == kinds(venue, q="' & !(zzz") == []

    file = venue.browser("compliance").get(
        "/admin/audit/", {"kind": "member.changed", "export": "csv"}
    )
    (line,) = csv.DictReader(io.StringIO(file.getvalue().decode("utf-8-sig")))
    assert (line["Reason"], line["Request"], line["Address"]) == (
        "'=Fusión aprobada",
        request,
        "127.0.0.1",
    )
    assert Event.objects.get(kind="export").subject == "audit-trail.csv"


def test_a_save_that_goes_round_the_services_is_still_on_the_timeline(venue):
    with transaction.atomic():
        member = Member.objects.get(code="GUAD")
        member.is_suspended = True
        member.save()
    (row,) = timeline(venue, kind="record.changed")
    assert (row.event.actor, list(map(str, row.fields))) == (None, ["Suspended: No → Yes"])


@pytest.mark.parametrize(
    ("at", "name", "limit", "stuck", "lot"),
    [
        ("2026-03-10T09:00", "Banco Guad", 20 * MILLION, [], "250000"),
        ("2026-03-10T11:00", "Guadua", 0, [("CEIB", "ROBL")], "250000"),
        ("2026-03-11T11:00", "Guadua", 7, [], "1"),
    ],
)
def test_things_as_they_stood(venue, at, name, limit, stuck, lot):
    venue.at("10:00")
    venue.api("operator").patch("/api/v1/members/GUAD/", {"name": "Guadua", "reason": "Merger"})
    venue.cut("CEIB", "ROBL")
    venue.enact(values={"lot": "1"}, effective_on=date(2026, 3, 11))
    venue.at("14:00")
    venue.limit("CEIB", "ROBL", 7)
    venue.at("12:00", date(2026, 3, 11))

    def then(what):
        return venue.browser("compliance").get("/admin/as-of/", {"at": at, "what": what}).context

    assert [m.name for m in then("members")["tables"][0].rows if m.code == "GUAD"] == [name]
    assert f"/ {limit:,} " in dict(then("spot")["rows"])["CEIB"].split("</td>")[2]
    assert then("spot")["table"].rows == stuck
    assert [s.value for s in then("parameters")["tables"][0].rows if s.parameter.name == "lot"] == [
        lot
    ]


def test_a_hash_is_short_on_the_timeline_and_whole_in_the_export(venue):
    digest, browser = "ab" * 32, venue.browser("compliance")
    record("flat_file.sealed", actor=None, sha256=digest)
    assert f"SHA-256: {digest[:12]}…" in browser.get("/admin/audit/").text
    assert digest.encode() in browser.get("/admin/audit/", {"export": "csv"}).getvalue()


def test_a_limit_s_event_shows_what_it_replaced(venue):
    venue.limit("CEIB", "ROBL", 5_000_000)
    venue.cut("CEIB", "ROBL")
    pages = [
        venue.browser("compliance").get(f"/admin/audit/{event.pk}/")
        for event in (Event.objects.filter(kind=kind)[0] for kind in ("limit.set", "limit.zeroed"))
    ]
    compared = [[(f.before, f.after) for f in page.context["tables"][0].rows] for page in pages]
    assert compared == [[("20,000,000", "5,000,000")], [("20,000,000", "0")]]
    assert not any('"Before"><span class="whole">—' in page.text for page in pages)


def test_a_member_s_trail_has_what_names_it_as_the_counterparty(venue):
    venue.at("10:00")
    start = Event.objects.first().pk
    venue.forward("CEIB", "ROBL", "19.00", confirm=False)
    venue.limit("CEIB", "ROBL", 1, at_close=True)
    venue.cut("CEIB", "ROBL")
    venue.cut("CEIB", "GUAD")
    # As the release wrote them, with no column for the counterparty.
    Event.objects.create(
        at=clock.now(), kind="limit.set", member="GUAD", subject="GUAD → ROBL (spot)"
    )
    found = venue.api("compliance").get("/api/v1/audit/?member=ROBL").json()["results"]
    kinds = ["trade.registered", "limit.filed", "limit.cut", "limit.voided", *["limit.zeroed"] * 2]
    assert [event["kind"] for event in found[::-1] if event["id"] > start] == [*kinds, "limit.set"]
    page = venue.browser("compliance").get("/admin/audit/?member=ROBL")
    assert [row.event.pk for row in page.context["table"].rows] == [event["id"] for event in found]
