"""Titles, headings and footnotes are passed over, unless they change what the rows mean."""

import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Literal

from setfx.core.dates import dates_in, without_dates
from setfx.core.refusals import Fault
from setfx.core.words import Message, excerpt, fold
from setfx.core.words import noop as _
from setfx.files.rows import vocabulary as words
from setfx.files.rows.columns import Moment
from setfx.files.rows.reading import NO_HEADER, Reading
from setfx.files.sheets.cells import Sheet
from setfx.files.sheets.tables import (
    SECOND_HEADER,
    Row,
    Table,
    headers_in,
    is_figure,
    is_nothing,
    listed,
    rows_of,
)

_OTHER_PAIR = _(
    "“%(text)s” names another pair or currency. Only USD/COP is taken. If the rows are USD/COP, "
    "remove this text."
)
_OTHER_DAY = _(
    "“%(text)s” says that the rows are of another day. If they are today's, correct or remove "
    "this text."
)
_NOT_STANDING = _(
    "“%(text)s” says that some rows are cancelled, suspended or not firm. Delete those rows, and "
    "this text."
)
_A_FIGURE = re.compile(r"[0-9][.,][0-9]|[0-9] ?%|[0-9]{4}$")
_THE_ROWS = re.compile(
    r"\b(curvas?|curves?|cotizacion(es)?|quotes|puntos|points|forwards?|fwd|ndf|operaciones"
    r"|trades|deals|cupos|limites|limits)\b"
)
_A_REFERENCE = re.compile(r"\b(trm|spot|devaluacion)\b")
_ANOTHER_DATE = re.compile(
    r"\b(valor|value|venc\w*|maturity|cumplimiento|settle\w*|hasta|until|circular|version"
    r"|formato|plantilla|template|acta)\b"
)
_A_UNIT_NOTE = re.compile(r"\W*(cifras|montos|valores|cupos|amounts|figures|values|en|in)\b")
_A_DATE, _OF_A_ROW = listed("fecha date"), listed("cotizacion quote envio")
_LONGEST_COVER = 100


@dataclass(frozen=True)
class Note:
    table: Table
    row: Row
    place: Literal["title", "between", "footnote", "cover"]
    sheet: str | None = None
    """Given for a sheet's name, or for a note on another sheet."""

    @cached_property
    def cells(self) -> list[str]:
        cells = (c for c in self.row.cells[:50] if isinstance(c, str | Decimal))
        return [str(cell)[:200] for cell in cells if not is_nothing(cell)]

    @property
    def text(self) -> str:
        return " ".join(self.cells)[:500]

    @property
    def is_refused(self) -> bool:
        return not self.sheet and self._place() in {(f.row, f.column) for f in self.table.faults}

    def phrases(self) -> list[str]:
        """Give each label, folded, with the figures and dates that follow it."""
        phrases: list[str] = []
        for cell in self.cells:
            follows = phrases and (is_figure(cell) or not re.search("[a-z]", without_dates(cell)))
            phrases.append(f"{phrases.pop()} {fold(cell)}" if follows else fold(cell))
        return phrases

    def refuse(self, code: str, problem: str) -> None:
        message = Message(problem, text=excerpt(self.text, 60))
        if self.sheet:
            where = _("Sheet “%(sheet)s”: %(problem)s")
            self.table.faults.append(Fault(code, Message(where, sheet=self.sheet, problem=message)))
        elif not self.is_refused:
            self.table.faults.append(Fault(code, message, *self._place()))

    def _place(self) -> tuple[int, str | None]:
        first = next((index for index, cell in enumerate(self.row.cells) if cell != ""), 0)
        return self.table.place(self.row.number, replace(NO_HEADER, index=first))


def placed(table: Table, rows: list[Row], notes: list[Row]) -> Iterator[Note]:
    numbers = [row.number for row in rows]
    for note in notes:
        earlier = bisect(numbers, note.number)
        is_between = 0 < earlier < len(numbers)
        yield Note(table, note, "between" if is_between else "footnote" if earlier else "title")


def notes_of(reading: Reading, covers: list[Sheet]) -> list[Note]:
    """Gather all that is written around the rows. A sheet's name is a title too."""
    table = reading.table
    notes = [Note(table, Row(0, [table.sheet.replace("_", " ")]), "title", table.sheet)]
    for header in table.headers:
        is_empty = header in reading.extras and all(row[header] == "" for row in reading.rows)
        is_a_label = header not in reading.figures and header not in reading.extras
        # A note may stand in the header's own row, or have been taken for its second line.
        if (is_empty and _A_UNIT_NOTE.match(fold(header.text))) or (
            is_a_label and header.scale > 1
        ):
            notes.append(
                Note(table, Row(table.header_row, [*[""] * header.index, header.text]), "title")
            )
    notes += placed(table, reading.rows, reading.notes)
    for cover in covers:
        notes += [Note(table, row, "cover", cover.name) for row in rows_of(cover)[:_LONGEST_COVER]]
    return notes


def check_subject(reading: Reading, notes: list[Note], today: date | None) -> None:
    """Refuse a note which says that the rows are of another pair or day, or don't stand."""
    # A cover sheet holds all sorts of things, so only what it says of the rows counts.
    notes = [n for n in notes if n.place != "cover" or _THE_ROWS.match(fold(n.text))]
    titles = " | ".join(fold(note.text) for note in notes if note.place == "title")
    headers = " | ".join(fold(header.text[:200]) for header in reading.extras)
    is_ours = bool(words.OUR_PAIR.search(titles) or "trm" in titles)
    day = today if today and reading.kind.is_of_one_day else None
    names_today = day and any(day in readings for readings in dates_in(titles, day.year))
    has_own_dates = any(
        all(without_dates(str(row[h])) != fold(str(row[h])) for row in reading.rows)
        for _column, h in reading.of_type(Moment)
    )
    for note in notes:
        if note.place == "between" and _is_another_header(reading, note):
            note.refuse("several_tables", SECOND_HEADER)
        for phrase in note.phrases():
            if _names_another_pair(note, phrase, is_ours) and not words.says_other_currency(
                headers
            ):
                note.refuse("unclear_note", _OTHER_PAIR)
            elif note.place == "cover":
                continue
            elif _withdraws(note, phrase) and not words.NOT_FIRM.search(headers):
                note.refuse("unclear_note", _NOT_STANDING)
            elif note.place != "footnote" and not has_own_dates:
                is_usual = names_today and note.place == "title"
                if _names_another_day(phrase, None if is_usual else day, headers):
                    note.refuse("unclear_note", _OTHER_DAY)


def check_dates_of_rows(reading: Reading, today: date | None) -> None:
    """Refuse a column that dates the rows on another day. One of maturities varies by row."""
    if today is None or not reading.kind.is_of_one_day:
        return
    for header in reading.extras:
        cells = {str(row[header]) for row in reading.rows}
        is_named = header.words & _A_DATE and header.words - words.JOINERS <= _A_DATE | _OF_A_ROW
        if is_named and (len(cells) == 1 or header.words & _OF_A_ROW):
            for row in reading.rows:
                readings = next(dates_in(str(row[header]), today.year), {today})
                if today not in readings and min(readings) < today:
                    problem = Message(_OTHER_DAY, text=excerpt(row[header]))
                    reading.table.fault(row.number, header, reading.kind.doubt, problem)


def _is_another_header(reading: Reading, note: Note) -> bool:
    headers = headers_in(note.row)
    pairs = zip(headers, reading.table.headers, strict=False)
    is_repeated = all(again.words <= first.words for again, first in pairs)
    return len(reading.kind.names_in(headers)) > 1 and not is_repeated


def _is_a_reference(phrase: str) -> bool:
    """Say whether a phrase is only there for reference.

    Yesterday's TRM, or another pair's rate, may stand above a table to be looked at.
    """
    text = without_dates(phrase)
    return bool(_A_REFERENCE.search(text) or _A_FIGURE.search(text)) and not _THE_ROWS.search(text)


def _names_another_pair(note: Note, phrase: str, is_ours: bool) -> bool:
    is_excused = _is_a_reference(phrase) and (is_ours or note.place == "footnote")
    return words.says_other_currency(phrase) and not (words.OUR_PAIR.search(phrase) or is_excused)


def _withdraws(note: Note, phrase: str) -> bool:
    phrase = words.undenied(phrase)
    if note.place == "footnote":  # which may be about what was sent before
        return bool(words.WITHDRAWN.search(phrase)) and not re.search("anterior|previous", phrase)
    is_said = words.WITHDRAWN.search(phrase) or words.NOT_FIRM.search(phrase)
    return bool(is_said) and not _is_a_reference(phrase)


def _names_another_day(phrase: str, today: date | None, headers: str) -> bool:
    if _is_a_reference(phrase):
        return False
    if words.YESTERDAY.search(phrase):
        return not words.YESTERDAY.search(headers)  # or it explains an extra column
    found = list(dates_in(phrase, today.year)) if today else []
    is_another = len(found) == 1 and today not in found[0]
    return is_another and not _ANOTHER_DATE.search(phrase)
