"""Answers that a browser saves as a file."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal

from django.http import FileResponse, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from setfx.core.display import show
from setfx.core.periods import BOGOTA
from setfx.core.refusals import BadInput
from setfx.core.sheets import writing
from setfx.core.tables import Badge, Link, Meter, Table

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def download(
    name: str, content: bytes | Iterator[str] | Iterator[bytes], content_type: str
) -> HttpResponseBase:
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    if isinstance(content, bytes):
        return HttpResponse(content, content_type=content_type, headers=headers)
    return StreamingHttpResponse(content, content_type=content_type, headers=headers)


def spreadsheet(name: str, kind: str, rows: Iterable[Sequence[writing.Cell]]) -> HttpResponseBase:
    if kind == "csv":
        return download(f"{name}.csv", writing.csv_lines(rows), "text/csv; charset=utf-8")
    if kind != "xlsx":
        raise BadInput("unknown_format", _("The format must be csv or xlsx."))
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    writing.write_xlsx(file, rows)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{name}.xlsx", content_type=XLSX)


def export(name: str, kind: str, table: Table) -> HttpResponseBase:
    return spreadsheet(name, kind, cells(table))


def cells(table: Table) -> Iterator[list[writing.Cell]]:
    yield [str(column.label) for column in table.columns]
    for row in table.rows:
        yield [_cell(column.read(row)) for column in table.columns]


def _cell(value: object) -> writing.Cell:
    match value:
        case None | "" | []:
            return None
        case Badge() | Link():
            return _cell(value.text)
        case Meter():
            return value.percent
        case datetime():
            return value.astimezone(BOGOTA).replace(tzinfo=None, microsecond=0)
        case int() | Decimal() if not isinstance(value, bool):
            return value
    return show(value)
