"""A message stands only if each of its lines is accounted for."""

import json
import re
from datetime import date
from email import message_from_bytes, policy

import pytest

from curves.mailbox import usual
from curves.mailbox.models import Letter, Mailbox, UsualLine
from curves.mailbox.reading import sender
from curves.mailbox.reading.content import read_content
from curves.mailbox.reading.known import Known, key_of
from curves.method.evidence import Rules
from setfx.notices.models import Mail
from tests.curves.mail import SENDER, hand_in, register, written
from tests.forms import OpenForm
from tests.support import CASES
from tests.venue import TODAY

EXPECTED = json.loads((CASES / "mail/expected.json").read_text())
SIGNATURE = [
    "Trader de derivados | Banco Roble S.A.",
    "Tel. +57 (601) 555 0142 Ext. 2210",
    "Bogotá, Colombia",
]
LINE, STREET = "1M 18.90/19.20 x 10MM", "Calle 7D # 43A-20"
MAIL = "/api/v1/curve-submissions/mail/"


def knowing(lines):
    return Known("Ana Ruiz Banco Roble S.A.", frozenset(key_of(line, TODAY) for line in lines))


@pytest.mark.parametrize("name", EXPECTED)
def test_real_shapes_of_mail(name):
    message = message_from_bytes((CASES / "mail" / name).read_bytes(), policy=policy.default)
    right, first = (
        EXPECTED[name]["right"][-1],
        read_content(message, Rules(), TODAY, knowing(SIGNATURE)),
    )
    assert sender.sender_of(message)
    assert not sender.is_an_automatic_answer(message)
    if right["outcome"] == "held":
        assert re.search(right.get("says", "."), " ".join(map(str, first.doubts)))
        return
    again = read_content(message, Rules(), TODAY, knowing([*SIGNATURE, *first.unknown]))
    (reading,) = again.readings
    assert (again.doubts, reading.faults, first.readings[0].entries) == ([], [], reading.entries)
    read = [f"{e.tenor} {e.side} {e.points} {e.amount}" for e in reading.entries]
    assert read == right.get("value", ["1M bid 18.90 10000000", "1M ask 19.20 10000000"])


@pytest.fixture
def window(venue):
    register(venue, "CEIB")
    venue.at("12:16")
    return venue


def test_one_step_confirms_and_makes_usual_whatever_the_case_spacing_and_day(window):
    held = hand_in(window, written(f"{LINE}\n{STREET}\nCierre del 10/03/2026"))
    assert (held["status"], held["unknown_lines"]) == ("held", [STREET, "Cierre del 10/03/2026"])
    assert f"> {STREET}" in Mail.objects.filter(to=SENDER).first().body
    url = f"{MAIL}{held['id']}/confirm/"
    assert window.api("operator").post(url, {"usual": True}).status_code == 403
    assert window.api("ceib.trader").post(url, {"usual": True}).json()["status"] == "confirmed"

    window.at("12:16", date(2026, 3, 11))
    next_day = f"{LINE}\n{STREET.upper().replace(' ', '  ')}\nCierre del 11/03/2026"
    assert hand_in(window, written(next_day))["status"] == "stood"
    assert hand_in(window, written(f"{LINE}\nCierre del 10/03/2026"))["status"] == "held"
    assert window.faults() == []


def test_a_line_is_usual_for_one_address_until_its_trader_or_administrator_removes_it(window):
    register(window, "ROBL")
    held = hand_in(window, written(f"{LINE}\n{STREET}"))
    OpenForm(window.browser("ceib.trader"), f"/letters/{held['id']}/confirm/").send(usual="on")
    results = "mail.demo.invalid; dmarc=pass header.from=robl.example"
    other = written(f"{LINE}\n{STREET}", sender="mesa@robl.example", results=results)
    assert hand_in(window, other)["unknown_lines"] == [STREET]
    url = f"/api/v1/usual-lines/{UsualLine.objects.get().pk}/"
    assert [window.api(who).delete(url).status_code for who in ("robl.trader", "operator")] == [
        404,
        403,
    ]
    assert STREET in window.browser("ceib.member_admin").get("/usual-lines/").text
    assert window.api("ceib.member_admin").delete(url).status_code == 200
    assert hand_in(window, written(f"{LINE}\n{STREET}"))["status"] == "held"


def test_operators_list_their_servers_banner_and_tag_but_never_a_quote(window):
    operator = window.api("operator")
    for text in ("[EXTERNO]", "Cuidado: correo externo"):
        assert operator.post("/api/v1/usual-lines/", {"text": text}).status_code == 201
    assert operator.post("/api/v1/usual-lines/", {"text": LINE}).json()["code"] == "bad_line"
    body = f"CUIDADO: correo externo\n{LINE}"
    assert hand_in(window, written(body, subject="[EXTERNO] Curva"))["status"] == "stood"
    assert hand_in(window, written(body, subject="[EXTERNO] RV: Curva"))["status"] == "held"


def test_a_trial_at_any_hour_says_whether_it_would_have_stood_and_never_stands(venue):
    register(venue, "CEIB")
    assert "Send a trial" in Mail.objects.filter(to=SENDER).first().body
    venue.at("08:00")
    trial = hand_in(venue, written(f"{LINE}\nPrecios indicativos"))
    assert "it would have been held" in Mail.objects.filter(to=SENDER).first().body
    asked = OpenForm(venue.browser("ceib.trader"), f"/letters/{trial['id']}/usual/").send()
    assert "Lines made usual: 1" in asked.insist().text
    for at, status in (("08:05", "outside"), ("12:16", "held")):
        venue.at(at)
        trial = hand_in(venue, written(f"{LINE}\nPrecios indicativos", subject="Prueba: curva"))
        assert (trial["status"], "it would have stood" in trial["reasons"][1]) == (status, True)


def test_a_programs_mail_stands_and_is_not_answered(window):
    before = Mail.objects.count()
    for headers in ({"Auto_Submitted": "auto-generated"}, {"List_Id": "<curva.example>"}):
        assert hand_in(window, written(LINE, **headers))["status"] == "stood"
    assert Mail.objects.count() == before


def test_an_upgrade_carries_over_what_the_last_two_messages_shared(window):
    for extra in ("Solo en la primera", "Solo en la segunda"):
        hand_in(window, written(f"{LINE}\n{STREET}\nSujeto a cupo\n{extra}"))
    Letter.objects.update(status="stood", unknown=None)  # as the last release left them
    Mailbox.objects.update(has_carried_lines_over=False)
    assert usual.to_carry_over()
    usual.carry_over()
    assert [line.text for line in UsualLine.objects.all()] == [STREET]
    assert (STREET in window.notices("ceib.trader")[-1], bool(usual.to_carry_over())) == (
        True,
        False,
    )
