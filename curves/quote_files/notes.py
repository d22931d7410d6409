"""Titles, headings and footnotes are skipped, unless they change what the figures mean."""

import re
from bisect import bisect
from collections.abc import Iterator
from decimal import Decimal

from curves.quote_files import vocabulary as words
from curves.quote_files.layout import Layout
from setfx.core.sheets.tables import Header, Row, Table, is_nothing, scale_of, words_of
from setfx.core.words import Message, excerpt, fold
from setfx.core.words import noop as _

_DATE = re.compile(r"[0-9]{1,4}[./-][0-9]{1,2}[./-][0-9]{1,4}")
_A_FIGURE = re.compile(r"[0-9][.,][0-9]|[0-9] ?%|\b(trm|spot)\b")
_SUBJECT = re.compile(r"\b(?=(?:puntos|points|precios|prices|montos?|amounts?)\b)")
_A_QUANTITY = re.compile(r"[0-9] ?[a-z]+")
_NOT_POINTS = _(
    "“%(text)s” says that the figures are not forward points. Give points in pesos per dollar, "
    "such as 18.90, and remove this note."
)
_NOT_LIVE = _(
    "“%(text)s” says that these are not today's firm USD/COP quotes. Delete the rows that are "
    "not, and this note."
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
    if not quotes:
        return
    numbers, refused_after = [row.number for row in quotes], set()
    for written in notes:
        earlier = bisect(numbers, written.number)
        is_on_header = written.number == table.header_row - 1
        note = _over_the_quotes(table, layout, written) if is_on_header else written
        problem = _about_units(table, note)
        if earlier == 0:
            problem = problem or _about_title(table, layout, note)
        elif earlier < len(numbers) and earlier not in refused_after:
            problem = problem or _about_heading(layout, note)
        if problem:
            refused_after.add(earlier)
            _fault(table, note, "unclear_note", problem)
    if not all(_in_dollars(pair.amount) for pair in layout.pairs):
        for note in notes:
            if any(map(words.says_pesos, _on_amounts(note))):
                _fault(table, note, "wrong_unit", words.IN_PESOS)
            elif any(map(words.OTHER_CURRENCY.search, _on_amounts(note))):
                _fault(table, note, "wrong_unit", _NOT_LIVE)


def noted_scale(notes: list[Row]) -> int:
    """The unit that a note such as "amounts in millions" gives, if all the notes agree."""
    clauses = (c for note in notes for c in _on_amounts(note) if not words.says_pesos(c))
    scales = {scale_of(s) for s in map(words_of, clauses) if s & words.ABOUT_AMOUNTS} - {1}
    return scales.pop() if len(scales) == 1 else 1


def _text(note: Row) -> str:
    cells = (c for c in note.cells[:50] if isinstance(c, str | Decimal) and not is_nothing(c))
    return " ".join(map(str, cells))[:500]


def _over_the_quotes(table: Table, layout: Layout, note: Row) -> Row:
    """Without the headings of extra columns to the right of the points."""
    last = max(pair.points.index for pair in layout.pairs)
    extra = {h.index for h in table.headers[last:] if h.text and h not in layout.headers}
    return Row(note.number, ["" if n in extra else cell for n, cell in enumerate(note.cells)])


def _in_dollars(header: Header) -> bool:
    return words.says_dollars(header.text)


def _on_amounts(note: Row) -> Iterator[str]:
    """In "points in pesos, amounts in MM" only the second half; "5 MM" is no unit."""
    for clause in _SUBJECT.split(_A_QUANTITY.sub(" ", fold(_text(note)))):
        if (said := words_of(clause)) & words.ABOUT_AMOUNTS or scale_of(said) > 1:
            yield clause


def _says(table: Table, note: Row, pattern: re.Pattern[str]) -> bool:
    """Not of a note that gives a figure of its own, or that explains an extra column."""
    text = _DATE.sub("", fold(_text(note)))
    if _A_FIGURE.search(text) or not pattern.search(text):
        return False
    return not any(pattern.search(fold(header.text[:200])) for header in table.headers)


def _about_units(table: Table, note: Row) -> str | None:
    in_pips = words.IN_PIPS.search(fold(_text(note)))
    return _NOT_POINTS if in_pips or _says(table, note, words.OTHER_UNITS) else None


def _about_title(table: Table, layout: Layout, note: Row) -> str | None:
    text = fold(_text(note))
    other_pair = _says(table, note, words.OTHER_PAIR) and not words.OUR_PAIR.search(text)
    if other_pair or _says(table, note, words.NOT_TODAYS):
        return _NOT_LIVE
    is_inside = note.number > table.header_row and words_of(text) <= words.KNOWN
    return _SIDE_HEADING if is_inside and _names_another_side(layout, text) else None


def _about_heading(layout: Layout, note: Row) -> str | None:
    """Between two quotes, only a heading known to be harmless is skipped."""
    last = max(header.index for header in layout.headers)
    text = _text(note)
    if _names_another_side(layout, text):
        return _SIDE_HEADING
    if not any(map(str.isalnum, _text(Row(note.number, note.cells[: last + 1])))):
        return _NOT_LIVE if words.NOT_TODAYS.search(fold(text)) else None
    said = words_of(text)
    return None if said and said <= words.HARMLESS_HEADING else _HEADING


def _names_another_side(layout: Layout, text: str) -> bool:
    named = words.sides_named(words_of(text))
    return len(named) == 1 and not layout.side and named != [pair.side for pair in layout.pairs]


def _fault(table: Table, note: Row, code: str, problem: str) -> None:
    first = next(index for index, cell in enumerate(note.cells) if cell != "")
    message = Message(problem, text=excerpt(_text(note)))
    table.fault(note.number, Header(first, "", frozenset()), code, message)
