"""Lets an event name the request that caused it, without every service passing one down."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import NamedTuple
from uuid import UUID, uuid4

from django.http import HttpRequest, HttpResponse

View = Callable[[HttpRequest], HttpResponse]


class Origin(NamedTuple):
    request_id: UUID
    address: str | None


origin: ContextVar[Origin | None] = ContextVar("origin", default=None)


def remember_request(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        current = Origin(uuid4(), request.META.get("REMOTE_ADDR") or None)
        token = origin.set(current)
        try:
            response = get_response(request)
        finally:
            origin.reset(token)
        response["X-Request-ID"] = str(current.request_id)
        return response

    return middleware
