"""Answers that a browser saves as a file."""

import tempfile
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain

from django.http import FileResponse, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from setfx.core.display import show
from setfx.core.models import is_practice_copy
from setfx.core.periods import BOGOTA
from setfx.core.refusals import BadInput
from setfx.core.tables import Badge, Button, Link, Meter, Table
from setfx.files.sheets import writing

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
COLOMBIAN_CSV = "csv-es"


def download(
    name: str, content: bytes | Iterator[str] | Iterator[bytes], content_type: str
) -> HttpResponseBase:
    headers = {"Content-Disposition": content_disposition_header(True, file_name(name))}
    if isinstance(content, bytes):
        return HttpResponse(content, content_type=content_type, headers=headers)
    return StreamingHttpResponse(content, content_type=content_type, headers=headers)


def file_name(name: str) -> str:
    return f"ENSAYO-REHEARSAL-{name}" if is_practice_copy() else name


def kinds() -> dict[str, str]:
    """Give the label of each kind of spreadsheet that a page offers in the reader's language."""
    in_spanish = {COLOMBIAN_CSV: _("CSV for Excel")} if get_language().startswith("es") else {}
    return {"xlsx": "xlsx", **in_spanish, "csv": "CSV"}


def template_buttons(route: str, *arguments: str) -> list[Button]:
    """Offer a file's template in each kind of spreadsheet, which is the route's last argument."""
    text = _("Template (%(kind)s)")
    return [
        Button(text % {"kind": label}, reverse(route, args=[*arguments, kind]))
        for kind, label in kinds().items()
    ]


def spreadsheet(name: str, kind: str, rows: writing.Rows, title: object = "") -> HttpResponseBase:
    return workbook(name, kind, [(str(title or name.capitalize()), rows)])


def workbook(name: str, kind: str, tables: Sequence[tuple[str, writing.Rows]]) -> HttpResponseBase:
    """Answer with several tables as one file.

    In an xlsx each table has a sheet. In a CSV, several follow each other under their titles.
    """
    if is_practice_copy():
        foot = [[_("Rehearsal. This is a practice copy: nothing done here binds anyone.")]]
        tables = [(title, chain(rows, foot)) for title, rows in tables]
    if kind in {"csv", COLOMBIAN_CSV}:
        rows = tables[0][1] if len(tables) == 1 else _one_after_another(tables)
        lines = writing.csv_lines(rows, is_colombian=kind == COLOMBIAN_CSV)
        return download(f"{name}.csv", lines, "text/csv; charset=utf-8")
    if kind != "xlsx":
        raise BadInput("unknown_format", _("The format must be csv or xlsx."))
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    writing.write_workbook(file, tables)
    file.seek(0)
    return FileResponse(
        file, as_attachment=True, filename=file_name(f"{name}.xlsx"), content_type=XLSX
    )


def _one_after_another(tables: Sequence[tuple[str, writing.Rows]]) -> writing.Rows:
    for number, (title, rows) in enumerate(tables):
        yield from [[]] if number else []
        yield [title]
        yield from rows


def export(name: str, kind: str, table: Table, title: object = "") -> HttpResponseBase:
    return spreadsheet(name, kind, cells(table), title)


def cells(table: Table) -> Iterator[list[writing.Cell]]:
    yield [str(column.label) for column in table.columns]
    for row in table.rows:
        yield [_cell(column.read(row)) for column in table.columns]


def _cell(value: object) -> writing.Cell:
    match value:
        case None | "" | []:
            return None
        case str():
            return value
        case Badge() | Link():
            return _cell(value.text)
        case Meter():
            return value.percent
        case datetime():
            return value.astimezone(BOGOTA).replace(tzinfo=None, microsecond=0)
        case int() | Decimal() | date() if not isinstance(value, bool):
            return value
    return show(value)
