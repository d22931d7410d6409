"""What every route has in common. The settings name these."""

from collections.abc import Iterator
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.db import DataError
from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework import exceptions
from rest_framework.pagination import CursorPagination
from rest_framework.parsers import BaseParser
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request
from rest_framework.response import Response

from setfx.core.documents import decode, parse_json
from setfx.core.refusals import BadInput, Forbidden, Refusal, nothing_here, wrong_role
from setfx.core.roles import user_of
from setfx.core.words import excerpt
from setfx.web import errors


class HasRole(BasePermission):
    """A view lists its `readers` and `writers`. One that lists none admits nobody."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not request.user.is_authenticated:
            return False
        if not hasattr(view, (request.method or "").lower()):
            return True  # so that the answer is 405
        roles = getattr(view, "readers" if request.method in SAFE_METHODS else "writers", ())
        if not user_of(request).has_role(*roles):
            raise wrong_role()
        if request.method not in SAFE_METHODS and getattr(request.auth, "is_read_only", False):
            raise Forbidden("read_only_key", _("This API key can only read."))
        return True


class ExactJSONParser(BaseParser):
    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        body = parse_json(decode(stream.read()))
        if not isinstance(body, dict):
            raise BadInput("invalid", _("The body must be a JSON object."))
        return body


class Pages(CursorPagination):
    ordering: tuple[str, ...] = ("-pk",)
    page_size = 200
    page_size_query_param = "limit"
    max_page_size = 1000

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> Any:
        try:
            return super().paginate_queryset(queryset, request, view)
        except (exceptions.NotFound, ValidationError, ValueError, DataError):
            problem = _("That cursor is not one of this list's. Follow `next`, or leave it out.")
            raise BadInput("bad_cursor", problem, field="cursor") from None

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"results": data, "next": self.get_next_link()})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        page = super().get_paginated_response_schema(schema)
        del page["properties"]["previous"]
        return page


def refuse(error: Exception, context: dict[str, Any]) -> Response | None:
    """Give every refusal, ours or the framework's, the same shape."""
    if isinstance(error, Http404):
        error = nothing_here()
    if isinstance(error, Refusal):
        return Response(errors.describe(error), error.status, headers=error.headers)
    if isinstance(error, exceptions.ValidationError):
        return Response(describe_invalid(error), 400)
    if isinstance(error, exceptions.APIException):
        headers = {"WWW-Authenticate": "Bearer"} if error.status_code == 401 else None
        body = {"code": error.get_codes(), "detail": error.detail}
        return Response(body, error.status_code, headers=headers)
    return None


def describe_invalid(error: exceptions.ValidationError) -> dict[str, Any]:
    problems = [f"{path}: {text}" if path else text for path, text in _problems(error.detail, "")]
    return errors.describe(
        BadInput("invalid", " ".join(problems[:50]) or _("The request is not valid."))
    )


def _problems(detail: Any, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            inside = path if key == "non_field_errors" else f"{path}.{key}".lstrip(".")
            yield from _problems(inner, inside)
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _problems(inner, path if isinstance(inner, str) else f"{path}.{index}")
    else:
        yield path, excerpt(detail, 300)  # it may quote the input, which need not even be text


def document_refusals(result: dict[str, Any], **_context: Any) -> dict[str, Any]:
    """Add the shape of a refusal to every operation of the OpenAPI schema."""
    text = {"type": "string"}
    result["components"]["schemas"]["Refusal"] = {
        "type": "object",
        "required": ["code", "detail"],
        "properties": {
            "code": text,
            "detail": text,
            "field": text,
            "parameter": text,
            "link": text,
            "faults": {"type": "array", "items": {"type": "object"}},
        },
    }
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Refusal"}}}
    for operations in result["paths"].values():
        for operation in operations.values():
            operation["responses"]["4XX"] = {"description": "Refused", "content": content}
    return result
