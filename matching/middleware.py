"""Answers most of a trading screen's polls without checking its session again.

That check is most of a poll's cost. A screen that has passed it gets a pass for the next few. Any
event in the audit trail voids every pass, and a logout, a deactivation or a change of role is one.
So a pass never shows anything that was read after its holder lost access.
"""

import time
from contextlib import suppress
from dataclasses import dataclass

from django.db import OperationalError
from django.http import HttpRequest, HttpResponse
from django.utils import translation

from matching.screens.latest import LATEST, Answer
from setfx.core.roles import user_of
from setfx.members.models import User
from setfx.web.middleware import View

_SECONDS, _POLLS, _MOST_PASSES = 5, 50, 2000
_OF_ONE_SCREEN = "HTTP_COOKIE", "HTTP_ACCEPT_LANGUAGE", "HTTP_X_DRAWN_FOR"
_OF_ONE_ANSWER = {"Content-Length", "X-Request-ID"}


@dataclass
class _Pass:
    viewer: User
    language: str
    book: str
    headers: dict[str, str]
    audit_mark: int | None
    ends_at: float
    polls: int = _POLLS

    def use(self, seen: str) -> HttpResponse | None:
        self.polls -= 1
        if self.polls < 0 or time.monotonic() >= self.ends_at:
            return None
        with suppress(OperationalError), translation.override(self.language):
            drawing = LATEST[self.book].recent(self.viewer)
            if drawing is None or drawing.audit_mark == self.audit_mark:
                return Answer(self.book, drawing, seen, self.headers)
        return None


def screen_passes(get_response: View) -> View:
    passes: dict[object, _Pass] = {}

    def middleware(request: HttpRequest) -> HttpResponse:
        meta = request.META
        is_poll = request.method == "GET" and "HTTP_HX_REQUEST" in meta
        if not (is_poll and (seen := request.GET.get("seen"))):
            return get_response(request)
        key = request.path, *map(meta.get, _OF_ONE_SCREEN)
        if (held := passes.get(key)) and (response := held.use(seen)):
            return response
        passes.pop(key, None)
        # Taken before the session is checked, so that no later event can slip in under it.
        marks = {book: latest.audit_mark for book, latest in LATEST.items()}
        response = get_response(request)
        if isinstance(response, Answer):
            if len(passes) >= _MOST_PASSES:
                passes.clear()
            passes[key] = _Pass(
                viewer=user_of(request),
                language=request.LANGUAGE_CODE,
                book=response.book,
                headers={n: value for n, value in response.items() if n not in _OF_ONE_ANSWER},
                audit_mark=marks[response.book],
                ends_at=time.monotonic() + _SECONDS,
            )
        return response

    return middleware
