"""How a refusal or a failure is answered: JSON under the API, and a page elsewhere."""

from contextvars import ContextVar
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template import loader
from django.urls import reverse
from django.utils import translation
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from setfx.core.display import on_page, show
from setfx.core.refusals import (
    PARAMETER_TITLES,
    BadInput,
    Forbidden,
    Refusal,
    nothing_here,
    wrong_role,
)

_RETRY_AFTER = 10

given: ContextVar[list[Refusal]] = ContextVar("given")
"""The refusals that this request has been answered with, for the audit trail."""


def parameter_link(refusal: Refusal) -> str | None:
    return refusal.parameter and reverse("parameters", fragment=refusal.parameter)


def explain(refusal: Refusal) -> list[str]:
    """Give a refusal as a page shows it, line by line."""
    given.get([]).append(refusal)
    lines = [
        on_page(message) for message in (refusal.message, *(f.message for f in refusal.faults))
    ]
    if link := parameter_link(refusal):
        text = _("See the parameter “%(name)s”.") % {"name": PARAMETER_TITLES[refusal.parameter]}
        lines[-1] = format_html('{} <a class="link" href="{}">{}</a>', lines[-1], link, text)
    return lines


def describe(refusal: Refusal) -> dict[str, Any]:
    """Give a refusal as the API gives it."""
    given.get([]).append(refusal)
    faults = [
        {"code": f.code, "row": f.row, "column": f.column, "detail": show(f.message)}
        for f in refusal.faults
    ]
    detail = " ".join([show(refusal.message), *(str(fault["detail"]) for fault in faults)])
    extras = {"field": refusal.field, "faults": faults, "parameter": refusal.parameter}
    extras["link"] = parameter_link(refusal)
    return {"code": refusal.code, "detail": detail} | {k: v for k, v in extras.items() if v}


def respond(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    if _is_api(request):
        return JsonResponse(describe(refusal), status=refusal.status)
    context: dict[str, Any] = {"title": _("That is not possible"), "lines": explain(refusal)}
    if (back := request.headers.get("Referer", "")).startswith(request.build_absolute_uri("/")):
        context["back"] = back
    return render(request, "web/refusal.html", context, status=refusal.status)


def cut_off() -> BadInput:
    return BadInput("cut_off", _("Only part of the request arrived, so nothing was done."))


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return respond(request, wrong_role())


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return respond(request, nothing_here())


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    text = _("The request is malformed, or names a host that is not in SETFX_HOSTS.")
    return bare(request, BadInput("bad_request", text), 400)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    text = _("The form has expired. Go back, reload the page and send it again.")
    return respond(request, Forbidden("csrf", text))


def server_error(request: HttpRequest) -> HttpResponse:
    text = _("Something failed on our side. Check whether your request went through, then retry.")
    return bare(request, Refusal("server_error", text), 500)


def unavailable(request: HttpRequest) -> HttpResponse:
    text = _("The venue can't reach its database. Try again in a moment.")
    return bare(request, Refusal("unavailable", text), 503)


def full(request: HttpRequest) -> HttpResponse:
    """Answer a read that found no turn. It has passed through no middleware."""
    text = gettext_noop("The venue is busy with other reports. Try again in %(seconds)s s.")
    refusal = Refusal("busy", text, seconds=_RETRY_AFTER)
    refusal.headers = {"Retry-After": str(_RETRY_AFTER)}
    with translation.override(translation.get_language_from_request(request)):
        return bare(request, refusal, 503)


def bare(request: HttpRequest, refusal: Refusal, status: int) -> HttpResponse:
    """Give an answer that needs neither a session nor the database."""
    body = describe(refusal)
    if _is_api(request):
        return JsonResponse(body, status=status, headers=refusal.headers)
    page = loader.render_to_string("web/failure.html", body)
    return HttpResponse(page, status=status, headers=refusal.headers)


def _is_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")
