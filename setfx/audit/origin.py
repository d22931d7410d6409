"""Lets an event name the request that caused it, without every service passing one down."""

from contextvars import ContextVar
from typing import NamedTuple
from uuid import UUID


class Origin(NamedTuple):
    request_id: UUID
    address: str | None


origin: ContextVar[Origin | None] = ContextVar("origin", default=None)
