"""The one line of alerts at the top of every page: what a user must know now, gravest first."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from matching.selectors.guards import is_stopped
from setfx.circulars.models import Circular
from setfx.circulars.selectors import to_acknowledge
from setfx.core import sql
from setfx.core.display import on_page
from setfx.core.periods import date_of, moment, time_of
from setfx.core.roles import Role
from setfx.core.tables import Tone
from setfx.members.models import Member, User
from setfx.notices import banner
from setfx.notices.models import Notice

# Every open page asks for these every few seconds.
_LAST_UNREAD = """
    notices_notice WHERE user_id = %s AND at >= %s AND NOT is_read
        AND (ends_at IS NULL OR ends_at > %s) ORDER BY at DESC, id DESC LIMIT 1
"""
_OF_A_CIRCULAR = ("id", "kind", "number", "subject", "stage")


@dataclass(frozen=True)
class Alert:
    kind: str
    text: object
    tone: Tone = "warn"
    url: str = ""
    when: str = ""
    dismiss: str = ""
    """The address that marks it as read, if its reader can."""


def alerts_for(user: User, now: datetime) -> Iterator[Alert]:
    if user.member and user.member.is_suspended:
        yield Alert("suspended", _("Your member is suspended: it can't trade or quote."), "bad")
    if user.has_role(Role.TRADER, Role.RISK) and is_stopped(user, now):
        text = _("The kill switch is on: orders are refused until a risk user lifts it.")
        yield Alert("stopped", text, "bad")
    announcements, more = banner.showing(user, now)
    # The newest goes first, so that an old announcement never hides a new notice.
    news = [(a.at, Alert("announcement", a.text, when=_when(a.at, now))) for a in announcements]
    for notice in sql.fetch([Notice], _LAST_UNREAD, user.pk, moment(now.date(), time.min), now):
        dismiss, when = reverse("notices-read", args=[notice.pk]), _when(notice.at, now)
        news.append((notice.at, Alert("latest-notice", notice, "warn", notice.url, when, dismiss)))
    yield from (alert for _at, alert in sorted(news, key=lambda each: each[0], reverse=True))
    if more:
        text = _("Earlier announcements: %(count)s") % {"count": more}
        yield Alert("earlier", text, "plain", reverse("announcements"))
    if pending := user.member and _to_acknowledge(now, user.member):
        count = f" ({len(pending)})" * (len(pending) > 1)
        first = Circular(**dict(zip(_OF_A_CIRCULAR, pending[0], strict=True)))
        text = f"{_('To acknowledge')}{count}: {first} · {first.subject}"
        yield Alert("acknowledge", text, url=first.get_absolute_url())


@sql.worded_once
def _to_acknowledge(now: datetime, member: Member) -> QuerySet[Any, Any]:
    return to_acknowledge(member).values_list(*_OF_A_CIRCULAR)


def _when(at: datetime, now: datetime) -> str:
    """Give a time, with its date if that is not today's."""
    hour = f"{time_of(at):%H:%M}"
    return hour if date_of(at) == date_of(now) else f"{on_page(date_of(at))} {hour}"
