"""Gives each request an id, and logs what only its answer shows: a refusal, export or look."""

import logging
import time
from contextlib import suppress
from uuid import uuid4

from django.db import Error
from django.http import HttpRequest, HttpResponse
from django.utils.http import parse_header_parameters

from setfx.audit import services
from setfx.audit.origin import Origin, address_of, origin
from setfx.core.refusals import Refusal, TooOften
from setfx.core.roles import user_of
from setfx.core.words import excerpt
from setfx.web import errors
from setfx.web.middleware import View

logger = logging.getLogger("setfx.request")


def remember_request(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        current = Origin(uuid4(), address_of(request))
        start, refusals = time.monotonic(), list[Refusal]()
        tokens = origin.set(current), errors.given.set(refusals)
        try:
            response = get_response(request)
            if refusals and (response.status_code == 403 or request.method not in {"GET", "HEAD"}):
                with suppress(Error):  # the refusal may be that the database is away
                    _log_refusal(request, refusals)
            _log_export(request, response)
            _log_look(request, response)
            if request.method not in {"GET", "HEAD"} or response.status_code >= 400:
                _log_line(request, response, current, time.monotonic() - start)
        finally:
            origin.reset(tokens[0])
            errors.given.reset(tokens[1])
        response["X-Request-ID"] = str(current.request_id)
        return response

    return middleware


def _log_line(
    request: HttpRequest, response: HttpResponse, current: Origin, seconds: float
) -> None:
    """Write a request to the log.

    Reads that succeed are left out: live pages make several each second.
    """
    facts = {"method": request.method, "path": request.path, "status": response.status_code}
    if refusals := errors.given.get():
        facts["refusal"] = refusals[0].code
    logger.info("request", extra=facts | {"ms": round(seconds * 1000), "address": current.address})


def _log_refusal(request: HttpRequest, refusals: list[Refusal]) -> None:
    """Put a refusal in the audit trail.

    The service's transaction is over by now, so its rollback can't take this with it.
    """
    # A flood must not also fill the trail.
    if request.user.is_authenticated and not isinstance(refusals[0], TooOften):
        first, count = refusals[0], {"count": len(refusals)} if len(refusals) > 1 else {}
        services.record(
            "refused",
            actor=user_of(request),
            subject=excerpt(f"{request.method} {request.path}", 200),
            reason=first.message,
            code=first.code,
            **count,  # type: ignore[arg-type]
        )


def _log_export(request: HttpRequest, response: HttpResponse) -> None:
    how, parts = parse_header_parameters(response.get("Content-Disposition", ""))
    if how == "attachment" and request.user.is_authenticated:
        name, page = parts.get("filename", ""), excerpt(request.get_full_path(), 500)
        services.record("export", actor=user_of(request), subject=name, page=page)


def _log_look(request: HttpRequest, response: HttpResponse) -> None:
    """Log a look, if this view may show who quoted.

    A member's view of its own quotes is a look too, if staff hold the credential used.
    """
    view = getattr(request.resolver_match and request.resolver_match.func, "view_class", None)
    is_shown = response.status_code in {200, 201, 400, 404, 409}
    if getattr(view, "shows_quotes", False) and is_shown and request.user.is_authenticated:
        services.record_look(request)
