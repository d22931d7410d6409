"""Reads the venue's mailbox over IMAP. It changes nothing there, not even what is unread."""

import logging
import re
import ssl
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from django.db.models import Q
from django.db.models.functions import Now
from imapclient import IMAPClient
from imapclient.exceptions import LoginError
from imapclient.imapclient import JUNK

from curves.mailbox.intake import take
from curves.mailbox.models import Mailbox
from setfx.core import clock
from setfx.core.models import Venue
from setfx.core.sql import is_outage
from setfx.core.words import excerpt
from setfx.members.models import User
from setfx.notices import oauth
from setfx.servers import MailboxAccount

logger = logging.getLogger(__name__)

LARGEST = 8 * 2**20
"""The largest file of quotes, once it is encoded for mail."""
_TIMEOUT, _LEASE = 8, timedelta(seconds=20)
_PAUSE_AFTER_FAILURE = timedelta(seconds=5)
_LONGEST_PAUSE = timedelta(hours=1)
_BACKOFF = re.compile(r"Suggested Backoff Time: ([0-9]{1,9}) milliseconds", re.IGNORECASE)
"""What Microsoft 365 says when it throttles. Asking again before then prolongs it."""
_RECONNECT_SECONDS = 600

_client: IMAPClient | None = None
_connected_at = 0.0
"""Each worker process keeps its connection: providers limit how often one may log in."""
_junk: str | None = None


def read_new_messages(account: MailboxAccount) -> None:
    """Take each message that has arrived, unless another worker is doing so."""
    Mailbox.objects.get_or_create(pk=1)
    free = Mailbox.objects.filter(Q(busy_until=None) | Q(busy_until__lte=Now()))
    if not free.update(busy_until=Now() + _LEASE):
        return
    try:
        client, validity = _open_folder(account)
        _take_all(client, f"{account.user}@{account.host}/{account.folder} {validity}")
        if _junk:
            validity = _select(client, _junk)
            _take_all(client, f"{account.user}@{account.host}/{_junk} {validity}", is_junk=True)
    except Exception as error:
        _disconnect()
        if is_outage(error):
            raise
        logger.warning("The mailbox could not be read: %s", error)
        said = excerpt(str(error) or repr(error), 300)
        asked = timedelta(
            milliseconds=int(found[1]) if (found := _BACKOFF.search(str(error))) else 0
        )
        if isinstance(error, LoginError) and not asked:
            oauth.forget_tokens()
        pause = min(max(asked, _PAUSE_AFTER_FAILURE), _LONGEST_PAUSE)
        Mailbox.objects.update(error=said, busy_until=Now() + pause)
    else:
        Mailbox.objects.update(error="", read_at=Now(), busy_until=None)


def _take_all(client: IMAPClient, place: str, *, is_junk: bool = False) -> None:
    """Take what is new in the folder that is open."""
    columns, place = (
        ("junk_place", "junk_last_uid") if is_junk else ("place", "last_uid"),
        place[-500:],
    )
    known_place, last = Mailbox.objects.values_list(*columns).get()
    last = last if known_place == place else 0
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
                at = about[b"INTERNALDATE"]
                take(data, arrived=at, actor=system, offset=offset, size=size, is_junk=is_junk)
        reached = dict(zip(columns, (place, uid), strict=True))
        Mailbox.objects.update(**reached, read_at=Now(), busy_until=Now() + _LEASE)


def _open_folder(account: MailboxAccount) -> tuple[IMAPClient, int]:
    """Give a connection with the folder open, and the folder's UIDVALIDITY."""
    global _client, _connected_at, _junk
    if _client and time.monotonic() - _connected_at < _RECONNECT_SECONDS:
        try:
            return _client, _select(_client, account.folder)
        except (OSError, IMAPClient.Error) as error:  # the server may have closed it meanwhile
            if _BACKOFF.search(str(error)):
                raise
    _disconnect()
    tls = ssl.create_default_context()
    _client = IMAPClient(
        account.host, account.port, ssl=not account.starts_tls, ssl_context=tls, timeout=_TIMEOUT
    )
    _client.normalise_times, _connected_at = False, time.monotonic()
    if account.starts_tls:
        _client.starttls(tls)
    if account.token_url:
        _client.oauth2_login(
            account.user, oauth.access_token(account.token_url, account.token_form)
        )
    else:
        _client.login(account.user, account.password)
    junk = _client.find_special_folder(JUNK)
    _junk = junk if junk != account.folder else None
    return _client, _select(_client, account.folder)


def _select(client: IMAPClient, folder: str) -> int:
    return client.select_folder(folder, readonly=True)[b"UIDVALIDITY"]


def _disconnect() -> None:
    global _client
    if _client:
        for leave in (_client.logout, _client.shutdown):  # a provider counts those left open
            with suppress(OSError, IMAPClient.Error):
                leave()
    _client = None
