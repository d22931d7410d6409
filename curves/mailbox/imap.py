"""Reads the venue's mailbox over IMAP. It changes nothing there, not even what is unread."""

import logging
import ssl
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import httpx
from django.db.models import Q
from django.db.models.functions import Now
from imapclient import IMAPClient

from curves.mailbox.intake import take
from curves.mailbox.models import Mailbox
from setfx.core import clock
from setfx.core.models import Venue
from setfx.core.sql import is_outage
from setfx.core.words import excerpt
from setfx.members.models import User
from setfx.servers import MailboxAccount

logger = logging.getLogger(__name__)

LARGEST = 8 * 2**20
"""The largest file of quotes, once it is encoded for mail."""
_TIMEOUT, _LEASE = 8, timedelta(seconds=20)
_PAUSE_AFTER_FAILURE = timedelta(seconds=5)
_RECONNECT_SECONDS = 600

_client: IMAPClient | None = None
_connected_at = 0.0
"""Each worker process keeps its connection: providers limit how often one may log in."""


def read_new_messages(account: MailboxAccount) -> None:
    """Take each message that has arrived, unless another worker is doing so."""
    Mailbox.objects.get_or_create(pk=1)
    free = Mailbox.objects.filter(Q(busy_until=None) | Q(busy_until__lte=Now()))
    if not free.update(busy_until=Now() + _LEASE):
        return
    try:
        _take_all(_open_folder(account), account)
    except Exception as error:
        _disconnect()
        if is_outage(error):
            raise
        logger.warning("The mailbox could not be read: %s", error)
        said = excerpt(str(error) or repr(error), 300)
        Mailbox.objects.update(error=said, busy_until=Now() + _PAUSE_AFTER_FAILURE)
    else:
        Mailbox.objects.update(error="", read_at=Now(), busy_until=None)


def _take_all(opened: tuple[IMAPClient, int], account: MailboxAccount) -> None:
    (client, validity), mailbox = opened, Mailbox.objects.get()
    place = f"{account.user}@{account.host}/{account.folder} {validity}"[-500:]
    last = mailbox.last_uid if mailbox.place == place else 0
    # In a folder that is new to us, the last days' are read again. `take` knows those it has had.
    since = datetime.fromtimestamp(clock.real_seconds(), UTC).date() - timedelta(days=2)
    found = client.search(["UID", f"{last + 1}:*"] if last else ["SINCE", since])
    system = User.objects.system()
    for uid in sorted(uid for uid in found if uid > last):  # `*` also matches the last old one
        if about := client.fetch([uid], ["INTERNALDATE", "RFC822.SIZE"]).get(uid):
            size = about[b"RFC822.SIZE"] if about[b"RFC822.SIZE"] > LARGEST else None
            part = "HEADER" if size else ""
            fetched = client.fetch([uid], [f"BODY.PEEK[{part}]"]).get(uid, {})
            if data := fetched.get(f"BODY[{part}]".encode()):
                offset = Venue.objects.get().clock_offset
                take(data, arrived=about[b"INTERNALDATE"], actor=system, offset=offset, size=size)
        Mailbox.objects.update(place=place, last_uid=uid, read_at=Now(), busy_until=Now() + _LEASE)


def _open_folder(account: MailboxAccount) -> tuple[IMAPClient, int]:
    """Give a connection with the folder open, and the folder's UIDVALIDITY."""
    global _client, _connected_at
    if _client and time.monotonic() - _connected_at < _RECONNECT_SECONDS:
        with suppress(OSError, IMAPClient.Error):  # the server may have closed it meanwhile
            return _client, _client.select_folder(account.folder, readonly=True)[b"UIDVALIDITY"]
    _disconnect()
    tls = ssl.create_default_context()
    _client = IMAPClient(
        account.host, account.port, ssl=not account.starts_tls, ssl_context=tls, timeout=_TIMEOUT
    )
    _client.normalise_times, _connected_at = False, time.monotonic()
    if account.starts_tls:
        _client.starttls(tls)
    if account.token_url:
        _client.oauth2_login(account.user, _access_token(account, tls))
    else:
        _client.login(account.user, account.password)
    return _client, _client.select_folder(account.folder, readonly=True)[b"UIDVALIDITY"]


def _access_token(account: MailboxAccount, tls: ssl.SSLContext) -> str:
    grant = "refresh_token" if "refresh_token" in account.token_form else "client_credentials"
    form = {"grant_type": grant, **account.token_form}
    answer = httpx.post(account.token_url, data=form, verify=tls, timeout=_TIMEOUT)
    with suppress(ValueError, KeyError, TypeError):
        return str(answer.json()["access_token"])
    raise OSError(f"No access token was given ({answer.status_code}): {excerpt(answer.text, 200)}")


def _disconnect() -> None:
    global _client
    if _client:
        with suppress(OSError, IMAPClient.Error):
            _client.shutdown()
    _client = None
