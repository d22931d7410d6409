"""Lets an event name the request that caused it, without every service passing one down."""

from contextvars import ContextVar
from ipaddress import ip_address
from typing import TYPE_CHECKING, NamedTuple
from uuid import UUID

from django.conf import settings

if TYPE_CHECKING:
    from django.http import HttpRequest


class Origin(NamedTuple):
    request_id: UUID
    address: str | None


origin: ContextVar[Origin | None] = ContextVar("origin", default=None)


def address_of(request: "HttpRequest") -> str | None:
    """Give the client's address. Behind a proxy, that is the last one that the proxy added.

    Any before that is the client's own claim.
    """
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.BEHIND_TLS else ""
    address = forwarded.rpartition(",")[2].strip() or request.META.get("REMOTE_ADDR", "")
    try:
        return str(ip_address(address.partition("%")[0]))
    except ValueError:
        return None
