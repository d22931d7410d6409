"""Has a form that is sent twice act once, and gives the second send the first one's answer.

After a double click, a browser shows only the answer to the second.
"""

import hashlib
import time
from collections.abc import Callable
from datetime import timedelta

from django.contrib import messages
from django.contrib.messages.storage.base import Message
from django.db.models.functions import Now
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from setfx.core.refusals import Refusal
from setfx.core.sql import query
from setfx.web import lanes
from setfx.web.models import SentForm

_KEPT_FOR = timedelta(days=2)
_PATIENCE = 30
"""Seconds for which a second send waits for the first to finish."""
_CLAIM = """
    INSERT INTO web_sentform (key, led_to, said) VALUES (%s, '', '[]')
    ON CONFLICT DO NOTHING RETURNING 1
"""


def once(
    request: HttpRequest,
    act: Callable[[], HttpResponseBase],
    instead: Callable[[HttpResponseBase], str | None],
) -> HttpResponseBase:
    """Act, unless this very form has done so. One with no token, or no user, always acts.

    `instead` gives the address to which a second send leads, if the first one's answer spent it.
    """
    if not (request.POST.get("once") and request.user.is_authenticated):
        return act()
    key, deadline = _key(request), time.monotonic() + _PATIENCE
    own = SentForm.objects.filter(key=key)
    while not query(_CLAIM, key):
        if first := own.exclude(led_to="").first():
            return _as_the_first(request, first)
        if time.monotonic() > deadline:
            problem = _(
                "This form was already sent, and how that ended is not known yet. "
                "Check before you send it again."
            )
            raise Refusal("outcome_unknown", problem)
        lanes.stand_aside(0.05)
    try:
        response = act()
    except Refusal:  # after any other error it may have acted, so the form stays spent
        own.delete()
        raise
    if address := instead(response):
        said = [(each.level, each.message) for each in _waiting_messages(request)]
        own.update(led_to=address, said=said)
        SentForm.objects.filter(at__lt=Now() - _KEPT_FOR).delete()
    else:
        own.delete()
    return response


def _key(request: HttpRequest) -> str:
    """Name a send. A form that its user went back to and changed is another."""
    values = sorted((k, v) for k, v in request.POST.lists() if k != "csrfmiddlewaretoken")
    files = [(name, file.name, file.size) for name, each in request.FILES.lists() for file in each]
    whole = request.user.pk, request.get_full_path(), values, files
    return hashlib.sha256(repr(whole).encode()).hexdigest()


def _as_the_first(request: HttpRequest, first: SentForm) -> HttpResponseBase:
    unread = {each.message for each in _waiting_messages(request)}
    for level, text in first.said:
        if text not in unread:
            messages.add_message(request, level, text)
    messages.info(request, _("This form had already been sent, so nothing more was done."))
    return redirect(first.led_to)


def _waiting_messages(request: HttpRequest) -> list[Message]:
    """List the messages that the next page will show, and leave them for it."""
    storage = messages.get_messages(request)
    found = list(storage)
    for each in found:
        each.message = str(each.message)  # the storage does this only to those not yet read
    storage.used = False  # type: ignore[union-attr]
    return found
