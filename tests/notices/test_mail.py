import email
import email.policy
from datetime import UTC, datetime

import pytest
from aiosmtpd.controller import Controller

from curves.services.subscribers import save_subscriber
from curves.tasks import mail_curves
from setfx.notices import delivery
from setfx.notices.models import Mail
from setfx.notices.services import post
from tests.stack.running import free_port


class Inbox:
    """A real SMTP server's handler, which can be told to turn mail away."""

    def __init__(self):
        self.messages, self.refusing = [], set()

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        if self.refusing & set(envelope.rcpt_tos):
            return "451 Try later"
        self.messages.append(
            email.message_from_bytes(envelope.content, policy=email.policy.default)
        )
        return "250 OK"


@pytest.fixture
def inbox(settings):
    server = Controller(Inbox(), hostname="127.0.0.1", port=free_port())
    server.start()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.HAS_MAIL_SERVER, settings.EMAIL_HOST, settings.EMAIL_PORT = (
        True,
        "127.0.0.1",
        server.port,
    )
    yield server.handler
    server.stop()


def test_the_curve_is_retried_until_each_subscriber_has_it_once(venue, inbox):
    for name in ("slow", "quick"):
        save_subscriber(name=name, email=f"{name}@example.com", actor=venue.user("operator"))
    venue.at("13:00")
    venue.catch_up()
    save_subscriber(name="late", email="late@example.com", actor=venue.user("operator"))
    mail_curves()
    mail_curves()
    inbox.refusing = {"slow@example.com"}
    delivery.deliver()
    assert [message["To"] for message in inbox.messages] == ["quick@example.com"]
    assert "Try later" in Mail.objects.get(sent_at=None).error

    inbox.refusing = set()
    Mail.objects.update(next_attempt_at=datetime(2000, 1, 1, tzinfo=UTC))
    delivery.deliver()
    assert [message["To"] for message in inbox.messages] == [
        "quick@example.com",
        "slow@example.com",
    ]
    names = [file.get_filename() for file in inbox.messages[1].iter_attachments()]
    assert names == [f"curve-2026-03-10-v2.{kind}" for kind in ("csv", "xlsx", "pdf", "json")]


def test_a_subject_cannot_add_a_header(venue, inbox):
    post(["a@example.com"], "Hello\r\nBcc: b@example.com", "Text")
    delivery.deliver()
    assert (len(inbox.messages), inbox.messages[0]["Bcc"]) == (1, None)


def test_mail_held_up_by_an_outage_arrives_in_order(venue, inbox):
    inbox.refusing = {"a@example.com"}
    post(["a@example.com"], "Preliminary", "Text")
    delivery.deliver()
    inbox.refusing = set()
    post(["a@example.com"], "Final", "Text")
    delivery.deliver()
    assert [mail["Subject"].split()[-1] for mail in inbox.messages] == ["Preliminary", "Final"]
