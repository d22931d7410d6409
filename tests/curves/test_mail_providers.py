"""The headers of Microsoft 365 and of gateways, and a mailbox that throttles as it does."""

import socketserver
import threading
from datetime import timedelta
from email import message_from_string, policy

import pytest
from django.db.models import F
from django.db.models.functions import Now

from curves.mailbox import imap
from curves.mailbox.models import Mailbox
from curves.mailbox.reading.sender import is_vouched_for
from setfx import servers
from tests.curves.mail import hand_in, register, written
from tests.issuer import issuing, serving_tls
from tests.support import self_signed

PASSED, FAILED = (f"dmarc={how} action=none header.from=ceib.example" for how in ("pass", "fail"))
THROTTLED = "BAD Request is throttled. Suggested Backoff Time: 90000 milliseconds"


def vouched(results, *more, server="mx.microsoft.com", gateway="gateway.example"):
    headers = [f"Authentication-Results: {results}", *more, "From: mesa@ceib.example", "", "x"]
    return is_vouched_for(
        message_from_string("\n".join(headers), policy=policy.default), server, gateway
    )


def sealed(number, domain, results=PASSED):
    return (
        f"ARC-Seal: i={number}; a=rsa-sha256; d={domain}; s=s1; cv=pass; b=abc=\n"
        f"ARC-Authentication-Results: i={number}; mx.{domain} 1; {results}"
    )


@pytest.mark.parametrize("server", ["unnamed", "mx.microsoft.com"])
def test_one_setting_takes_both_of_microsofts_forms(server):
    assert vouched(f"mx.microsoft.com 1; {PASSED}", server=server)
    assert vouched(f"spf=none;{PASSED}", server=server)
    assert not vouched(f"mx.other.example; {PASSED}", server=server)


def test_a_held_message_names_the_server_that_checked_it(venue):
    register(venue, "CEIB")
    venue.at("12:16")
    letter = hand_in(venue, written("1M 18.90/19.20 x 10MM", results=f"mx.other.example; {PASSED}"))
    assert (letter["status"], "“mx.other.example”" in str(letter)) == ("held", True)


def test_a_gateways_result_counts_only_in_a_sound_chain_that_nobody_else_touched_since():
    sound, gateway = f"mx.microsoft.com 1; arc=pass (i=1); {FAILED}", sealed(1, "gateway.example")
    assert vouched(sound, gateway)
    assert vouched(
        f"{FAILED};compauth=pass reason=130", sealed(2, "microsoft.com", FAILED), gateway
    )
    assert not vouched(sound, gateway, gateway="")
    assert not vouched(sound.replace("arc=pass", "arc=fail"), gateway)
    assert not vouched(sound, sealed(1, "other.example"))
    assert not vouched(sound, sealed(1, "gateway.example", FAILED))
    assert not vouched(sound, sealed(2, "other.example"), gateway)
    assert not vouched(sound, gateway, sealed(1, "other.example"))


class Throttling(socketserver.StreamRequestHandler):
    ANSWERS = {
        "CAPABILITY": "* CAPABILITY IMAP4rev1 AUTH=XOAUTH2\r\n",
        "EXAMINE": "* 0 EXISTS\r\n* OK [UIDVALIDITY 14] UIDVALIDITY value\r\n",
        "LIST": '* LIST (\\HasNoChildren \\Junk) "/" "Junk Email"\r\n',
        "UID": "* SEARCH\r\n",
        "LOGOUT": "* BYE Signing off\r\n",
    }

    def handle(self):
        self.wfile.write(b"* OK The IMAP4 service is ready.\r\n")
        for line in self.rfile:
            tag, command, *rest = line.decode().split()
            self.server.heard.append(" ".join([command, *rest]))
            if command == "AUTHENTICATE":
                self.wfile.write(b"+ \r\n")
                self.rfile.readline()
            is_refused = self.server.throttles and command == "EXAMINE"
            data = "" if is_refused else self.ANSWERS.get(command, "")
            self.wfile.write(f"{data}{tag} {THROTTLED if is_refused else 'OK done'}\r\n".encode())


def test_a_backoff_is_honoured_the_token_is_kept_and_it_logs_out(venue, tmp_path, monkeypatch):
    keys = self_signed(tmp_path)
    with (
        socketserver.ThreadingTCPServer(("127.0.0.1", 0), Throttling) as server,
        issuing("token", *keys) as (url, forms),
    ):
        server.socket = serving_tls(*keys).wrap_socket(server.socket, server_side=True)
        server.heard, server.throttles, server.daemon_threads = [], False, True
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        monkeypatch.setenv("SSL_CERT_FILE", str(keys[0]))
        monkeypatch.setenv("SETFX_MAILBOX_URL", f"imaps://u@127.0.0.1:{server.server_address[1]}")
        monkeypatch.setenv("SETFX_MAILBOX_OAUTH", f"{url}s")
        imap.read_new_messages(account := servers.mailbox())
        assert 'EXAMINE "Junk Email"' in server.heard

        server.throttles, server.heard[:] = True, []
        imap.read_new_messages(account)
        imap.read_new_messages(account)
        assert server.heard == ['EXAMINE "INBOX"', "LOGOUT"]
        left = Mailbox.objects.values_list(F("busy_until") - Now(), flat=True).get()
        assert timedelta(seconds=10) < left <= timedelta(seconds=90)

        server.throttles = False
        Mailbox.objects.update(busy_until=None)
        imap.read_new_messages(account)
        imap._disconnect()
        server.shutdown()
    assert (Mailbox.objects.get().error, len(forms)) == ("", 1)
