"""What a note can say of quotes alone: that they are not points, or are all of one side."""

import re
from bisect import bisect

from curves.quote_files import vocabulary as words
from curves.quote_files.layout import Layout
from setfx.core.dates import without_dates
from setfx.core.words import fold
from setfx.core.words import noop as _
from setfx.files.rows.notes import Note, placed
from setfx.files.rows.units import on_amounts
from setfx.files.sheets.tables import Row, Table, scale_of, words_of

_A_FIGURE = re.compile(r"[0-9][.,][0-9]|[0-9] ?%|\b(trm|spot)\b")
_NOT_POINTS = _(
    "“%(text)s” says that the figures are not forward points. Give points in pesos per dollar, "
    "such as 18.90, and remove this note."
)
_HEADING = _(
    "“%(text)s” may change the meaning of the rows under it. If they are firm quotes like those "
    "above, remove this row. If not, delete them."
)
_SIDE_HEADING = _(
    "“%(text)s” starts a block for one side. Send one table, with a column for bids and one for "
    "offers, or with a column that names each row's side."
)


def check_notes(table: Table, layout: Layout, quotes: list[Row], notes: list[Row]) -> None:
    numbers, refused_gaps = [row.number for row in quotes], set()
    for note in placed(table, quotes, notes) if quotes else ():
        problem, gap = _about_units(table, note), bisect(numbers, note.row.number)
        if gap not in refused_gaps:  # one fault is enough for a heading of several rows
            problem = problem or _about_heading(table, layout, note)
        if problem:
            refused_gaps.add(gap)
            note.refuse("unclear_note", problem)


def noted_scale(notes: list[Row]) -> int:
    """Give the unit of a note such as "amounts in millions", if all the notes agree."""
    text = " ".join(str(cell) for note in notes for cell in note.cells[:50])
    return scale_of(words_of(" ".join(on_amounts(text, has_prices=True))))


def _about_units(table: Table, note: Note) -> str | None:
    """Judge a note that speaks of units.

    A note that gives a figure of its own, or explains an extra column, is harmless.
    """
    text = without_dates(note.text)
    is_explained = any(words.OTHER_UNITS.search(fold(h.text[:200])) for h in table.headers)
    phrases = map(without_dates, note.phrases())  # a figure excuses only its own label
    is_said = not is_explained and any(
        words.OTHER_UNITS.search(phrase) and not _A_FIGURE.search(phrase) for phrase in phrases
    )
    return _NOT_POINTS if is_said or words.IN_PIPS.search(text) else None


def _about_heading(table: Table, layout: Layout, note: Note) -> str | None:
    """Judge a heading among the rows.

    Between two quotes, only a heading known to be harmless is passed over.
    """
    said, is_between = words_of(note.text), note.place == "between"
    named, is_inside = words.sides_named(said), note.row.number > table.header_row
    is_of_a_side = len(named) == 1 and not layout.side and named != [p.side for p in layout.pairs]
    if is_of_a_side and (
        is_between or (note.place == "title" and is_inside and said <= words.KNOWN)
    ):
        return _SIDE_HEADING
    last = max(header.index for header in layout.headers)
    is_in_the_table = any(c.isalnum() for cell in note.row.cells[: last + 1] for c in str(cell))
    is_harmless = not is_in_the_table or (said and said <= words.HARMLESS_HEADING)
    return _HEADING if is_between and not is_harmless else None
