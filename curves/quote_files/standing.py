"""Extra columns are skipped, unless they say that a row is not a firm USD/COP quote."""

from curves.quote_files import vocabulary as words
from curves.quote_files.layout import Layout
from setfx.core.sheets.tables import Header, Row, Table, is_nothing, words_of
from setfx.core.words import Message, excerpt, fold
from setfx.core.words import noop as _

_NOT_FIRM = _(
    "“%(text)s” leaves in doubt that this row is a firm USD/COP quote in dollars. If it is, "
    "clear this cell. If not, delete the row."
)
_OTHER_SIDE = _("“%(text)s” is not the side that the header names. Give each side its own column.")


def check_standing(table: Table, layout: Layout, row: Row) -> None:
    used = {header.index for header in layout.headers}
    for index, cell in enumerate(row.cells[:200]):
        if index in used or not isinstance(cell, str) or is_nothing(cell):
            continue
        is_headed = index < len(table.headers)
        header = table.headers[index] if is_headed else Header(index, "", frozenset())
        if problem := _problem(layout, header, fold(cell[:200])):
            table.fault(row.number, header, "not_a_quote", Message(problem, text=excerpt(cell)))


def _problem(layout: Layout, header: Header, text: str) -> str | None:
    said = words_of(text)
    if words.WITHDRAWN.search(text) or words.OTHER_PAIR.fullmatch(text):
        return _NOT_FIRM
    if _is_about(header, words.STATUS) and not (said <= words.LIVE if said else text == "1"):
        return _NOT_FIRM
    if _is_about(header, words.CURRENCY) and not _is_our_currency(layout, text):
        return _NOT_FIRM
    only = layout.pairs[0].side if len(layout.pairs) == 1 else None
    if only and said <= words.KNOWN and words.sides_named(said) not in ([], [only]):
        return _OTHER_SIDE
    return None


def _is_about(header: Header, subject: frozenset[str]) -> bool:
    return bool(header.words & subject) and header.words <= subject | words.KNOWN


def _is_our_currency(layout: Layout, text: str) -> bool:
    if words.says_pesos(text):  # that of the points, if the amounts name their own
        return all(words.says_dollars(pair.amount.text) for pair in layout.pairs)
    return words.says_dollars(text) or bool(words.OUR_PAIR.search(text))
