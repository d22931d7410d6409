import asyncio
import email
import email.policy
from contextlib import ExitStack

import pytest
from aiosmtpd.controller import Controller

from setfx import servers
from tests.stack.running import free_port


class Inbox:
    """A real SMTP server's handler, which can be told to turn mail away, or to be slow."""

    def __init__(self):
        self.messages, self.refusing, self.unknown = [], set(), set()
        self.refusal, self.pause = "451 Try later", 0

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if address in self.unknown:
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        if self.refusing & set(envelope.rcpt_tos):
            return self.refusal
        self.messages.append(
            email.message_from_bytes(envelope.content, policy=email.policy.default)
        )
        await asyncio.sleep(self.pause)
        return "250 OK"


@pytest.fixture
def serve_mail(settings, monkeypatch):
    """Starts a server, and has the venue read its address as it reads EMAIL_URL."""
    with ExitStack() as undo:

        def start(scheme="smtp", login="", handler=None, **options):
            server = Controller(
                handler or Inbox(), hostname="127.0.0.1", port=free_port(), **options
            )
            server.start()
            undo.callback(server.stop)
            monkeypatch.setenv("EMAIL_URL", f"{scheme}://{login}127.0.0.1:{server.port}")
            for name, value in (servers.mail() | {"HAS_MAIL_SERVER": True}).items():
                setattr(settings, name, value)
            return server.handler

        yield start


@pytest.fixture
def inbox(serve_mail):
    return serve_mail()
