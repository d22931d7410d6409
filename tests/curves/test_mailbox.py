"""What becomes of a message, from its address's registration to the curve."""

import re
from datetime import time, timedelta
from functools import partial

import pytest
from django.db import transaction

from curves.mailbox import imap, intake
from curves.mailbox.models import Letter
from curves.models import Original, Submission
from setfx import servers
from setfx.audit.models import Event
from setfx.core import clock
from setfx.core.periods import moment, time_of
from setfx.core.sql import query
from setfx.members.models import User
from setfx.notices.models import Mail
from tests.curves.mail import SENDER, hand_in, post, register, stamped, written
from tests.stack.running import free_port
from tests.support import in_thread
from tests.venue import TODAY

LINE = "1M 18.90/19.20 x 10MM"


@pytest.fixture
def window(venue):
    register(venue, "CEIB")
    venue.at("12:16")
    venue.quote("ROBL", ("1M", "bid", "18.00"), ("1M", "ask", "19.10"))
    return venue


def answers():
    return [
        m.body
        for m in Mail.objects.filter(to=SENDER, is_secret=False, is_urgent=True).order_by("id")
    ]


def act(venue, who, letter, verb="confirm", **body):
    return (
        venue.api(who).post(f"/api/v1/curve-submissions/mail/{letter['id']}/{verb}/", body).json()
    )


def test_a_sound_message_stands_as_of_its_arrival_and_gets_its_receipt(window):
    window.at("12:26")
    message = written(
        LINE, Date="Mon, 9 Mar 2026 08:00:00 -0500", Received="by x; 1 Jan 2026 00:00 +0000"
    )
    data = stamped(message, moment(TODAY, time(12, 24, 59)))
    first, again = post(window, data), post(window, data)
    assert (first.status_code, again.status_code, Letter.objects.count()) == (201, 200, 1)
    sent = Submission.objects.get(channel="email")
    assert (time_of(sent.received_at), bytes(sent.proof.content)) == (time(12, 24, 59), data)
    (receipt,) = answers()
    assert "1M Bid: 18.90 · USD 10,000,000" in receipt
    window.run_until("13:00")
    assert (window.curve()["points"], window.faults()) == ("19.00", [])

    looks = Event.objects.filter(kind="curve.looked", actor__username="compliance")
    url = f"/letters/{first.json()['id']}/original/"
    assert (window.browser("compliance").get(url).content, looks.count()) == (data, 1)
    assert window.browser("robl.trader").get(url).status_code == 404


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        (written(LINE, results=None), "does not vouch"),
        (written(LINE, sender="other@ceib.example"), "not the confirmed address"),
    ],
)
def test_an_unproven_sender_is_held_for_operators_alone_and_gets_no_answer(window, message, reason):
    letter = hand_in(window, message)
    assert (
        letter["status"],
        Mail.objects.filter(is_secret=False, is_urgent=True, to__contains="ceib").count(),
    ) == ("held", 0)
    board = window.browser("operator").get("/admin/board/").text
    assert reason in board
    assert "1M Bid 18.90" in board
    assert act(window, "ceib.trader", letter)["code"] == "not_found"
    assert act(window, "operator", letter, member="CEIB")["code"] == "reason_required"
    assert not Submission.objects.filter(member__code="CEIB")
    assert act(window, "operator", letter, member="CEIB", reason="Called")["status"] == "confirmed"


def test_with_no_server_named_every_message_is_held(window, settings):
    with transaction.atomic():
        query("SET LOCAL session_replication_role = replica")
        query("ALTER TABLE core_venue DROP CONSTRAINT only_a_demo_moves_its_clock")
        query("UPDATE core_venue SET is_demo = false")
        assert "named no mail server" in hand_in(window, written(LINE))["reasons"][0]
        transaction.set_rollback(True)


def test_a_doubtful_message_waits_for_its_trader_in_the_window_or_an_operator_in_the_grace(window):
    files = [(f"{n}.txt", f"1M 18.{n}0/19.20 x 10MM".encode()) for n in (8, 9)]
    first, second, third = (hand_in(window, written(files=files)) for _ in range(3))
    assert "NOT taken" in answers()[0]
    assert "is held" in window.notices("ceib.trader")[-1]
    assert act(window, "ceib.trader", first)["code"] == "bad_reading"
    assert act(window, "ceib.trader", first, reading=0)["status"] == "confirmed"
    window.at("12:25")
    assert act(window, "ceib.trader", second, reading=1)["code"] == "too_late"
    page = window.browser("operator").post(f"/letters/{second['id']}/confirm/", {"reading": 1})
    assert page.status_code == 302
    window.run_until("12:27")
    assert act(window, "operator", third, reading=0)["code"] == "too_late"
    assert window.curve()["bid"] == "18.90"


def test_every_fault_is_answered_but_never_to_a_program(window):
    letter = hand_in(window, written("1M 19.30/19.20 x 10MM\n3M 50.00/51.00 x 1MM"))
    assert "must be below your own offer" in answers()[0]
    assert "below the minimum" in answers()[0]
    assert act(window, "ceib.trader", letter)["code"] == "no_quotes"
    for headers in (
        {"Auto_Submitted": "auto-replied"},
        {"X_Autoreply": "yes"},
        {"Return_Path": "<>"},
    ):
        assert hand_in(window, written(LINE, **headers))["status"] == "held"
    assert len(answers()) == 1


def test_a_warning_a_repeat_a_suspension_or_its_size_holds_a_message(window):
    assert "unusually large" in hand_in(window, written("1M 18.90/19.20 x 900MM"))["reasons"][0]
    message = written(LINE)
    assert hand_in(window, message)["status"] == "stood"
    window.at("12:17")
    assert "repeats" in hand_in(window, message)["reasons"][0]
    huge = intake.take(
        bytes(written()), arrived=clock.now(), actor=User.objects.system(), size=30 << 20
    )
    assert "30 MB" in huge.letter.doubts[0]["en"]
    window.suspend("CEIB")
    assert "suspended" in hand_in(window, written(LINE))["reasons"][0]


def test_the_time_of_receipt_is_needed_and_must_be_in_the_window(window):
    bare = bytes(written(LINE))
    assert post(window, b"Plazo,Compra").json()["code"] == "not_a_message"
    assert post(window, bare).json()["code"] == "time_required"
    assert post(window, bare, received_at="12:20").json()["code"] == "bad_time"
    early = post(window, bytes(written(LINE)), received_at="12:14:59").json()
    assert (early["status"], "outside the quote window" in answers()[0]) == ("outside", True)
    assert post(window, bare, received_at="2026-03-10T12:15:00-05:00").status_code == 201


def test_one_read_after_the_grace_is_offered_as_a_correction(window):
    window.quote("CEIB", ("1M", "bid", "18.50"), ("2M", "bid", "30.00"))
    window.run_until("13:10")
    letter = hand_in(window, written(LINE), moment(TODAY, time(12, 20)))
    (waiting,) = window.api("operator").get("/api/v1/waiting/").json()["results"]
    assert (letter["status"], waiting["kind"], window.curve()["bid"]) == (
        "late",
        "late_mail",
        "18.50",
    )
    proposed = act(window, "operator", letter, "correct", reason="The mailbox was down")
    window.api("operator2").post(f"/api/v1/curve-corrections/{proposed['correction']}/approve/")
    assert (window.curve()["bid"], window.faults()) == ("18.90", [])
    older = hand_in(window, written(LINE), moment(TODAY, time(12, 19)))
    assert act(window, "operator", older, "correct", reason="x")["code"] == "superseded"


def test_two_workers_with_one_message_take_it_once(window):
    data, system = bytes(written(LINE)), User.objects.system()
    take = partial(intake.take, data, arrived=clock.now() - timedelta(seconds=1), actor=system)
    results = [each.result() for each in [in_thread(take) for _ in range(4)]]
    assert sorted(taken.is_new for taken in results) == [False, False, False, True]
    assert (Submission.objects.filter(channel="email").count(), len(answers())) == (1, 1)
    assert Original.objects.filter(name="message.eml").count() == 1


def test_an_address_counts_from_its_link_until_its_removal_and_for_one_trader(venue):
    def add(code, trader=None):
        body = {"trader": trader or f"{code}.trader", "email": SENDER.upper()}
        return venue.api(f"{code}.member_admin").post("/api/v1/quote-addresses/", body).json()

    def link():
        return re.search(
            r"/quote-addresses/\S+", Mail.objects.filter(to=SENDER, is_secret=True)[0].body
        )[0]

    venue.at("12:16")
    assert [add("ceib", name)["code"] for name in ("robl.trader", "ceib.risk")] == [
        "unknown_trader",
        "not_a_trader",
    ]
    add("robl")
    squatted, added, own, anyone = link(), add("ceib"), link(), venue.browser()
    assert "of ceib.trader" in anyone.get(own).text
    assert hand_in(venue, written(LINE))["status"] == "held"
    assert [anyone.post(url).status_code for url in (own + "x", own, own, squatted)] == [
        400,
        302,
        400,
        409,
    ]
    assert hand_in(venue, written(LINE))["member"] == "CEIB"
    venue.api("ceib.member_admin").delete(f"/api/v1/quote-addresses/{added['id']}/")
    assert hand_in(venue, written(LINE))["status"] == "held"


def test_a_mailbox_that_is_down_shows_on_the_board_and_in_the_metrics(venue, settings, monkeypatch):
    monkeypatch.setenv("SETFX_MAILBOX_URL", f"imaps://u:secret@127.0.0.1:{free_port()}")
    settings.MAILBOX = servers.mailbox()
    venue.at("09:00")
    imap.read_new_messages(settings.MAILBOX)
    board = venue.browser("operator").get("/admin/board/").text
    assert ("Connection refused" in board, "secret" in board) == (True, False)
    assert b"setfx_mailbox_up 0.0" in venue.api("operator").get("/metrics").content


@pytest.mark.parametrize("url", ["imap://u:p@h", "imaps://h", "imaps://u@h", "imaps://u:p/w@h"])
def test_a_mailbox_with_no_tls_or_no_login_is_refused_in_a_line(monkeypatch, url):
    monkeypatch.setenv("SETFX_MAILBOX_URL", url)
    with pytest.raises(servers.BadSetting, match="must look like imaps"):
        servers.mailbox()
