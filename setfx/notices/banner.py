"""The announcements at the top of every page, and how an open page hears of a new one.

A page asks each second for the announcements' mark, which needs no session and is shared by all
of a process's pages. Only when the mark has moved does it fetch its banner. A trading screen
need not ask, since each drawing of its book has the mark.
"""

import time
from datetime import datetime
from typing import NamedTuple

from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from setfx.core.sql import query, worded_once
from setfx.members.models import Member, User
from setfx.notices.models import Announcement

MOST_SHOWN = 3
_TRUSTED_SECONDS = 0.3
_MARK = "SELECT coalesce(max(history_id), 0) FROM notices_historicalannouncement"

_read_at, _mark = 0.0, 0


class Banner(NamedTuple):
    shown: list[Announcement]
    more: int


def showing(reader: User, now: datetime) -> Banner:
    """Give the announcements that a reader's pages show.

    Every halt and extension in force is shown, and the latest of the operators' own.
    """
    found = _current(now, reader.member)
    older = [announcement for announcement in found if not announcement.topic][MOST_SHOWN:]
    return Banner([each for each in found if each not in older], len(older))


@worded_once
def _current(now: datetime, member: Member | None) -> QuerySet[Announcement]:
    return Announcement.objects.sent_to(member).filter(Q(ends_at=None) | Q(ends_at__gt=now))[:50]


def mark() -> int:
    """Give a number that grows whenever an announcement is sent, ended or withdrawn."""
    return query(_MARK)[0][0]


@require_safe
@never_cache
def poll(request: HttpRequest) -> HttpResponse:
    """Answer with nothing, but tell a page that is behind to fetch its banner."""
    global _read_at, _mark
    if time.monotonic() - _read_at > _TRUSTED_SECONDS:
        _read_at, _mark = time.monotonic(), mark()
    is_behind = request.GET.get("mark") != str(_mark)
    return HttpResponse(status=204, headers={"HX-Trigger": "announced"} if is_behind else {})
