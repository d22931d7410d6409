"""Sessions, the rate limits, the idle time-out and the content security policy of every page."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.sessions.middleware import SessionMiddleware
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from setfx.access import throttling
from setfx.audit.origin import address_of
from setfx.core import clock
from setfx.core.refusals import TooOften
from setfx.web import errors
from setfx.web.middleware import View

LAST_ACTIVE = "last_active"
_WITH_NO_SESSION = {"/healthz", "/announced/"}
_POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)


class Sessions(SessionMiddleware):
    """Removes the session's cookie only in answer to the request that ended that session.

    Django removes it whenever it names no session. A poll that crossed with a login in another
    tab would then remove the new session's cookie, and log that person out.
    """

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        response = super().process_response(request, response)
        if not request.session.modified:
            response.cookies.pop(settings.SESSION_COOKIE_NAME, None)
        return response


def guard(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        try:
            if request.path not in _WITH_NO_SESSION:
                _end_if_idle(request)
                _count(request)
            response = get_response(request)
            if response.status_code == 401:  # the API counts only those whom it lets in
                throttling.count("anonymous", address_of(request))
        except TooOften as refusal:
            response = errors.bare(request, refusal, refusal.status)
        except OperationalError:
            response = errors.unavailable(request)
        response["Content-Security-Policy"] = _POLICY
        return response

    return middleware


def _count(request: HttpRequest) -> None:
    if request.path.startswith("/api/"):
        return  # it counts for itself, once it knows whose key that is
    if request.user.is_authenticated:
        throttling.count("user", salted_hmac("rate", request.session.session_key or "").hexdigest())
    else:
        throttling.count("login" if request.method == "POST" else "anonymous", address_of(request))


def _end_if_idle(request: HttpRequest) -> None:
    """Log out a user who has been idle too long.

    A page that refreshes itself is no sign that anyone is there.
    """
    if settings.SESSION_COOKIE_NAME not in request.COOKIES or not request.user.is_authenticated:
        return
    now = int(clock.real_seconds())
    idle = now - request.session.setdefault(LAST_ACTIVE, now)
    if idle >= settings.IDLE_MINUTES * 60:
        logout(request)
        text = _("You were logged out after %(minutes)s minutes without activity.")
        messages.info(request, text % {"minutes": settings.IDLE_MINUTES})
    elif idle >= 20 and not (request.method == "GET" and "HX-Request" in request.headers):
        request.session[LAST_ACTIVE] = now
