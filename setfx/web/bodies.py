"""Reads a request's body whole before Django sees it.

Django reads a body that came in chunks as empty, and the server hands over one that was cut off as
if it had ended. Either would turn a request into another.
"""

import io
from typing import Any

from django.conf import settings
from django.utils.http import parse_header_parameters

IS_CUT, IS_EMPTY_IN_CHUNKS = "setfx.body_is_cut", "setfx.body_is_empty_in_chunks"


def read_whole(environ: dict[str, Any]) -> None:
    most, declared = settings.DATA_UPLOAD_MAX_MEMORY_SIZE, environ.get("CONTENT_LENGTH") or ""
    if declared and not (declared.isdecimal() and int(declared) <= most):
        return  # it is refused unread
    if not (declared or environ.get("wsgi.input_terminated")):
        return  # this server would wait for more, for ever
    body, wanted = io.BytesIO(), int(declared or most + 1)
    while body.tell() < wanted and body.write(environ["wsgi.input"].read(wanted - body.tell())):
        pass
    size, kind = body.tell(), environ.get("CONTENT_TYPE", "")
    if declared:
        environ[IS_CUT] = size < wanted
    else:
        boundary = parse_header_parameters(kind)[1].get("boundary", "")
        is_unclosed = (
            kind.startswith("multipart/") and f"--{boundary}--".encode() not in body.getvalue()
        )
        environ[IS_CUT] = is_unclosed and size <= most
        environ[IS_EMPTY_IN_CHUNKS] = bool(
            kind and not size and "HTTP_TRANSFER_ENCODING" in environ
        )
    body.seek(0)
    environ["CONTENT_LENGTH"], environ["wsgi.input"] = str(size), body
