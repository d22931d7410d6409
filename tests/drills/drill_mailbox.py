"""Quotes by e-mail, through a real IMAP server."""

import time
from decimal import Decimal
from functools import partial

import pytest

from curves.mailbox import imap
from curves.mailbox.health import mailbox_trouble
from curves.mailbox.models import Letter, Mailbox
from setfx import servers
from tests.curves.mail import register, written
from tests.drills.servers import Dovecot
from tests.issuer import issuing
from tests.stack.running import Stack, everything
from tests.support import eventually

LINE = "1M 18.90/19.20 x 10MM"


@pytest.fixture
def dovecot(processes):
    return Dovecot(processes)


@pytest.fixture
def read(venue, dovecot, monkeypatch, settings):
    """Reads the mailbox once, with these settings, and gives what is wrong with it."""
    register(venue, "CEIB")
    venue.at("12:16")

    def run(url=None, trusts=True, **more):
        more |= {"SETFX_MAILBOX_URL": url or dovecot.url()}
        more["SSL_CERT_FILE"] = str(dovecot.certificate) if trusts else "/dev/null"
        for name, value in more.items():
            monkeypatch.setenv(name, value)
        settings.MAILBOX = servers.mailbox()
        Mailbox.objects.update(busy_until=None)
        imap.read_new_messages(settings.MAILBOX)
        return str(mailbox_trouble() or "")

    yield run
    imap._disconnect()


def test_real_mail_sent_at_12_16_is_in_the_13_00_curve_and_a_forged_one_never_stands(
    demo_home, tmp_path, processes, dovecot
):
    stack = Stack(tmp_path / "home").copy_of(demo_home)
    stack.settings |= {
        "SETFX_MAILBOX_URL": dovecot.url(),
        "SSL_CERT_FILE": str(dovecot.certificate),
    }
    stack.settings["SETFX_MAILBOX_AUTHSERV"] = "mx.venue.example"
    try:
        stack.start("--demo", "--no-robots")
        operator = stack.api("operator")
        stack.clock("12:16")
        last = operator.get("curves/").json()["results"]
        usual = next(
            Decimal(c["tenors"]["9M"]["points"]) for c in last if c["tenors"]["9M"]["points"]
        )

        def send(code, line, server="mx.venue.example"):
            results = f"{server}; dmarc=pass header.from={code}.example"
            before, start = (
                len(list(everything(operator, "curve-submissions/mail/"))),
                time.monotonic(),
            )
            dovecot.deliver(written(line, results=results, sender=f"mesa@{code}.example"))
            eventually(lambda: len(list(everything(operator, "curve-submissions/mail/"))) > before)
            print(f"Taken in {time.monotonic() - start:.1f} s")
            return operator.get("curve-submissions/mail/").json()["results"][0]["status"]

        assert send("ceib", f"9M compra {usual - 1} x 10MM") == "stood"
        stack.kill("outbound")
        assert send("robl", f"9M venta {usual + 1} x 10MM") == "stood"
        assert send("guad", f"9M compra {usual} x 10MM", server="mx.forger.example") == "held"
        stack.clock("13:00")
        url = f"curves/{stack.demo['date']}/"
        eventually(lambda: operator.get(url).json().get("stage") == "final")
        assert operator.get(url).json()["tenors"]["9M"]["points"] == str(usual)
        assert [s["member"] for s in everything(operator, "curve-submissions/")] == ["ROBL", "CEIB"]
        processes.stop("dovecot")
        metrics = partial(stack.client(headers=operator.headers).get, "/metrics")
        eventually(lambda: "setfx_mailbox_up 0.0" in metrics().text)
        stack.succeed("verify")
    finally:
        stack.clean_up()


def test_an_unverified_server_or_a_wrong_password_is_named(read, dovecot):
    assert "CERTIFICATE_VERIFY_FAILED" in read(trusts=False)
    assert "Authentication failed" in read(dovecot.url().replace("sesame", "x"))
    assert (
        read(
            dovecot.url()
            .replace("imaps", "imap+tls")
            .replace(str(dovecot.port), str(dovecot.plain_port))
        )
        == ""
    )


def test_each_message_is_taken_once_after_a_restart_and_with_new_uids(read, dovecot, processes):
    for _ in range(3):
        dovecot.deliver(written(LINE))
    dovecot.deliver(written(files=[("big.xlsx", bytes(9 << 20))]))
    assert read() == ""
    Mailbox.objects.update(last_uid=1)  # as after a crash before its place was stored
    assert read() == ""
    processes.stop("dovecot")
    assert "can't be read" in read()
    for index in (dovecot.folder / "mail").glob("dovecot*"):
        index.unlink()
    time.sleep(1)  # a new UIDVALIDITY is the time
    processes.restart("dovecot")
    place = Mailbox.objects.get().place
    eventually(lambda: read() == "")
    assert Mailbox.objects.get().place != place
    assert [letter.status for letter in Letter.objects.order_by("id")] == [*["stood"] * 3, "held"]


def test_it_logs_in_with_an_oauth_2_token(read, dovecot):
    with issuing(dovecot.password, dovecot.certificate, dovecot.key) as (url, forms):
        dovecot.deliver(written(LINE))
        assert "invalid_client" in read(dovecot.url(password=False), SETFX_MAILBOX_OAUTH=f"{url}x")
        assert (
            read(dovecot.url(password=False), SETFX_MAILBOX_OAUTH=f"{url}s&refresh_token=r") == ""
        )
    assert [form["grant_type"] for form in forms] == [["client_credentials"], ["refresh_token"]]
    assert Letter.objects.get().status == "stood"


def test_what_the_server_took_for_junk_is_held_once(read, dovecot):
    dovecot.deliver(written(LINE), "Junk")
    assert (read(), read()) == ("", "")
    letter = Letter.objects.get()
    assert (letter.status, "junk folder" in letter.doubts[0]["en"]) == ("held", True)
