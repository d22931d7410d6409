"""Sending, against servers on loopback that answer as Microsoft 365 and Gmail do."""

import base64
from datetime import UTC, datetime

import pytest
from aiosmtpd.smtp import AuthResult

from setfx import servers
from setfx.notices import delivery
from setfx.notices.models import Mail
from setfx.notices.services import post
from tests.issuer import issuing, serving_tls
from tests.notices.conftest import Inbox
from tests.support import self_signed

PEOPLE = [f"{letter}@example.com" for letter in "abc"]


class Provider(Inbox):
    def __init__(self):
        super().__init__()
        self.logins, self.at_login, self.at_sender = [], None, None

    def check_password(self, server, session, envelope, mechanism, login):
        self.logins.append(login.password.decode())
        return AuthResult(success=not self.at_login, handled=False, message=self.at_login)

    async def auth_XOAUTH2(self, server, words):  # noqa: N802
        self.logins.append(said := base64.b64decode(words[1]).decode())
        if self.at_login:
            await server.challenge_auth('{"status":"400"}')
        is_right = said == "user=venue\1auth=Bearer token\1\1" and not self.at_login
        return AuthResult(success=is_right, handled=False, message=self.at_login)

    async def handle_MAIL(self, server, session, envelope, address, options):  # noqa: N802
        envelope.mail_from = None if self.at_sender else address
        return self.at_sender or "250 OK"


@pytest.fixture
def serve(serve_mail, tmp_path, monkeypatch):
    def start(login="venue:secret@"):
        provider, tls = Provider(), serving_tls(*self_signed(tmp_path))
        options = {"tls_context": tls, "authenticator": provider.check_password}
        return serve_mail("smtp+tls", login, provider, **options)

    monkeypatch.setenv("SSL_CERT_FILE", str(self_signed(tmp_path)[0]))
    return start


def a_minute_later():
    Mail.objects.update(next_attempt_at=datetime(2000, 1, 1, tzinfo=UTC))
    delivery.deliver()


def test_one_login_serves_all_mail_and_what_somebody_waits_for_goes_first(venue, serve):
    provider = serve()
    post(PEOPLE, "Reminder", "Text")
    post(PEOPLE[2:], "Answer", "Text", is_urgent=True)
    post(["d@example.com"], "Link", "Text", is_secret=True)
    delivery.deliver()
    post(PEOPLE[:1], "Later", "Text")
    delivery.deliver()
    subjects = [message["Subject"].split()[-1] for message in provider.messages]
    assert subjects == ["Answer", "Link", *["Reminder"] * 3, "Later"]
    assert provider.logins == ["secret"]


@pytest.mark.parametrize(
    ("when", "answer"),
    [
        ("at_login", "535 5.7.139 Authentication unsuccessful, basic authentication is disabled"),
        ("at_login", "454 4.7.0 Too many login attempts, please try again later"),
        ("at_login", "550 5.7.30 Basic authentication is not supported for Client Submission"),
        ("at_sender", "550 5.7.30 Basic authentication is not supported for Client Submission"),
    ],
)
def test_a_refused_login_pauses_the_outbox_and_loses_nothing(venue, serve, when, answer):
    setattr(provider := serve(), when, answer)
    post(PEOPLE, "Hello", "Text")
    delivery.deliver()
    tried = len(provider.logins)
    post(["d@example.com"], "Meanwhile", "Text")
    delivery.deliver()
    assert len(provider.logins) == tried
    assert set(Mail.objects.values_list("attempts", "failed_at")) == {(0, None)}
    (notice,) = venue.user("operator").notices.filter(is_read=False)
    assert f"all e-mail is waiting: {answer}" in notice.texts["en"]

    setattr(provider, when, None)
    a_minute_later()
    assert len(provider.messages) == 4
    assert not venue.user("operator").notices.filter(is_read=False)


def test_it_sends_with_a_token_and_asks_for_another_once_that_is_refused(
    venue, serve, tmp_path, monkeypatch
):
    with issuing("token", *self_signed(tmp_path)) as (url, forms):
        monkeypatch.setenv("SETFX_MAIL_OAUTH", f"{url}s")
        provider = serve("venue@")
        provider.at_login = "535 5.7.8 Username and Password not accepted"
        post(PEOPLE, "Hello", "Text")
        delivery.deliver()
        assert Mail.objects.filter(error__startswith="535").count() == 1
        provider.at_login = None
        a_minute_later()
    assert (len(provider.messages), len(forms)) == (3, 2)


def test_a_token_is_never_sent_in_the_clear(monkeypatch):
    monkeypatch.setenv("SETFX_MAIL_OAUTH", "https://127.0.0.1/token?client_id=a")
    monkeypatch.setenv("EMAIL_URL", "smtp://venue@127.0.0.1:587")
    with pytest.raises(servers.BadSetting, match="use TLS"):
        servers.mail()
