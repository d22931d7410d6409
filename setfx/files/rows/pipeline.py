"""Reads any kind of file: bytes, the sheet as its author sees it, a table with notes, and rows."""

from collections.abc import Iterator
from datetime import date

from setfx.core.refusals import BadInput
from setfx.core.words import noop as _
from setfx.files.rows import extras, finding, notes, units
from setfx.files.rows.kinds import Kind
from setfx.files.rows.reading import Reading, Record
from setfx.files.sheets.cells import Sheet
from setfx.files.sheets.reading import read_json_list, read_sheets
from setfx.files.sheets.tables import MOST_FAULTS, is_nothing

_MOST_NOTES = 2000


def read_file(data: bytes, kind: Kind, today: date | None = None) -> Reading:
    """Find the table, and check all that surrounds its rows. Faults are noted on the table."""
    sheets = (kind.may_be_json and read_json_list(data)) or read_sheets(data)
    return read_table(sheets, kind, today)


def read_table(sheets: list[Sheet], kind: Kind, today: date | None = None) -> Reading:
    table = finding.find_table(sheets, kind)
    covers = finding.covers_beside(table, sheets, kind)
    reading = Reading(kind, table, kind.arrange(table))
    if reading.headers:
        reading.sort_rows()
        around = notes.notes_of(reading, covers) if reading.rows else []
        if len(around) > _MOST_NOTES:
            problem = _("The file has too many rows of text around its table. Send just the table.")
            raise BadInput("bad_file", problem)
        units.read_units(reading, around)
        notes.check_subject(reading, around, today)
        extras.check_columns(reading)
        if kind.unknown_columns != "refused":
            notes.check_dates_of_rows(reading, today)
    return reading


def records_of(reading: Reading) -> Iterator[Record]:
    """Give each row in turn, until the faults are too many to list."""
    for row in reading.rows:
        if len(reading.table.faults) >= MOST_FAULTS:
            return
        # A row with no figure says nothing, so it doesn't matter how it is marked.
        figures = reading.prices or reading.amounts
        is_empty = figures and all(is_nothing(row[header]) for header in figures)
        yield Record(reading, row, 1 if is_empty else extras.check_row(reading, row))
