import logging
from collections.abc import Callable

from django.conf import settings
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from psycopg.errors import RestrictViolation

from setfx.core.refusals import BadInput, Refusal
from setfx.files.sheets.reading import too_large
from setfx.web import bodies, errors

logger = logging.getLogger(__name__)

View = Callable[[HttpRequest], HttpResponse]


class RefusalMiddleware:
    """Turns away what no view could take, and answers the refusals that views let through."""

    def __init__(self, get_response: View) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or ""
        if length.isdecimal() and int(length) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            return errors.respond(request, too_large())
        if request.META.get(bodies.IS_CUT):
            return errors.respond(request, errors.cut_off())
        if "%00" in request.get_full_path():  # PostgreSQL's text can't hold it
            refusal = BadInput("bad_request", _("The address holds a null character."))
            return errors.respond(request, refusal)
        return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, Refusal):
            return errors.respond(request, error)
        if isinstance(error, UnicodeEncodeError) and error.reason == "surrogates not allowed":
            # JSON, and some charsets, can carry half a character. No text can hold one.
            refusal: Refusal = BadInput("bad_text", _("It holds a character that is not text."))
            return errors.respond(request, refusal)
        if isinstance(error.__cause__, RestrictViolation):
            # The service allowed it, and the clock passed a deadline before the database looked.
            refusal = Refusal("too_late", _("The time for this ran out just now. Nothing changed."))
            return errors.respond(request, refusal)
        if isinstance(error, OperationalError):
            logger.error("%s %s: %s", request.method, request.path, error)
            return errors.unavailable(request)
        return None
