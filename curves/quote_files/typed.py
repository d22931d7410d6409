"""Makes a table of lines as they are typed in a mail or a chat: 1M 18,60/19,20 x 10MM."""

import re

from curves.quote_files import vocabulary as words
from curves.quote_files.rearranging import (
    MOST_ROWS,
    Grid,
    Placed,
    halves_of_amount,
    halves_of_points,
)
from setfx.core.dates import without_dates
from setfx.core.numbers import tidy
from setfx.core.words import fold
from setfx.files.rows.vocabulary import PESOS, WITHDRAWN, says_other_currency
from setfx.files.sheets.cells import Cell, Flaw, Marked, Sheet
from setfx.files.sheets.tables import listed, words_of

_HEADER = ("Plazo", "Compra", "Monto compra", "Venta", "Monto venta", "Notas", "Fecha envío")
_LONGEST_LINE = 300
_UNIT = r"dias?|days?|semanas?|sem|weeks?|wks?|mes(?:es)?|months?|mo|anos?|years?|yrs?"
_IN_WORDS = rf"\b(?:una?|one|dos|two|tres|three|seis|six|nueve|nine|doce|twelve) (?:{_UNIT})\b"
_TENOR = rf"(?:[0-9]{{1,3}} ?(?:{_UNIT}|[dswmya])\b|{_IN_WORDS})"
_A_TENOR = rf"(?<![0-9:.,])(?:[0-9]{{1,3}}(?: ?(?:{_UNIT})|[dswmy])\b|{_IN_WORDS})"
_POINTS = r"\$? ?[-+]?[0-9]{1,4}(?:[.,][0-9]+)?(?![0-9])"
_SIZE = r"(?:usd ?|us\$ ?)?[0-9](?:[0-9.,']*[0-9])?(?: ?(?:mm|mn|mio|mill\w*|mil|k|m)\b)?"
_FOR = r"(?: ?[x*\u00d7@] ?| (?:por|for|en|in) |,? )"
_AMOUNT = rf"{_SIZE}(?: ?[/x] ?{_SIZE})?"
_DOLLARS = r"(?: (?:de )?(?:usd|dolares))?"
# A chat puts its time and its sender first, and a list its bullet.
_START = re.compile(
    r"(?P<stamp>\[[^\]]*\] ?|(?:[0-9/]{6,10},? )?[0-9]{1,2}:[0-9:]{2,5}(?: [ap]\. ?m\.)? (?:- )?)?"
    r"(?P<before>[^0-9:>]{1,40}: )?[-•·]? ?"
    rf"(?:(?:usd ?/? ?cop|ndf|fwd|forward) )*(?P<tenor>{_TENOR})(?: (?:ndf|fwd))? ?[:;=,]? ?"
)
_TWO_WAY = re.compile(
    rf"(?P<points>(?:{_POINTS}|-)? ?/ ?(?:{_POINTS}|-)?|{_POINTS} ?- ?{_POINTS})"
    rf"(?:{_FOR}(?P<amount>{_AMOUNT}){_DOLLARS})?"
)
_ONE_WAY = re.compile(
    rf"[ ,;/]*(?:y |and )?(?:we )?(?P<side>{'|'.join(sorted(words.SIDE_NAMES))})\b:? ?"
    rf"(?:(?:a|at|@) ?)?(?P<points>{_POINTS})(?:{_FOR}(?P<amount>{_SIZE}){_DOLLARS})?"
)
_LIKE_A_QUOTE = re.compile(
    rf"{_A_TENOR}.*[0-9]|[0-9] ?/ ?-?[0-9]{{1,4}}\b.*[0-9] ?mm|[.,][0-9]+ ?/ ?-?[0-9]"
)
_LIKE_POINTS = r"(?<![0-9.,])[0-9]{1,3}[.,][0-9]{2}(?![0-9]|[.,][0-9])"
_AN_AFTERTHOUGHT = re.compile(
    rf"{_A_TENOR}|{_LIKE_POINTS}"
    r"|\b(off|fuera|retir\w+|corri[jg]\w+|correccion|perdon|sorry|de referencia)\b"
)
_AFTERWORDS = words.FILLER - PESOS | listed(
    "cada lado punta puntas ambas ambos each both side sides way gracias thanks saludos"
)
_A_REFERENCE = re.compile(r"\W*(spot|trm)\b[^a-z]*$")


def typed(sheet: Sheet) -> Grid:
    """Give nothing unless some line is a quote. A line that only looks like one is a fault."""
    lines = sheet.lines or [" ".join(map(_shown, row)) for row in sheet.rows]
    written = [(n, line) for n, line in enumerate(lines, 1) if line.strip()]
    if len(written) > MOST_ROWS:
        return []
    rows = [(number, _cells(line)) for number, line in written]
    if not any(_is_a_quote(cells) for _number, cells in rows):
        return []
    first = next(n for n, (_number, cells) in enumerate(rows) if len(cells) > 1)
    for (_number, cells), (_same, line) in list(zip(rows, written, strict=True))[first:]:
        is_doubtful = _AN_AFTERTHOUGHT.search(text := without_dates(line))
        if len(cells) == 1 and is_doubtful and not _A_REFERENCE.match(text):
            cells[:] = [Flaw.UNREAD_LINE] * 3  # it may withdraw or correct a quote
    rows.insert(first, (rows[first][0], list(_HEADER)))
    return [[Placed(cell, number, None) for cell in cells] for number, cells in rows]


def has_figures(line: str) -> bool:
    """Say whether a line of prose has something like points, or a tenor with a number."""
    text = without_dates(line)
    return bool(
        _LIKE_A_QUOTE.search(text) or re.search(_LIKE_POINTS, text)
    ) and not _A_REFERENCE.match(text)


def starts_as_a_quote(line: str) -> bool:
    """Say whether a line gives a tenor and then a figure, whether or not it reads as a quote."""
    start = _START.match(text := _bare(line))
    return bool(start and re.search("[0-9]", text[start.end() :]))


def reads_as_a_quote(line: str) -> bool:
    return _is_a_quote(_cells(line))


def _is_a_quote(cells: list[Cell]) -> bool:
    return len(cells) > 1 and cells[1] is not Flaw.UNREAD_LINE


def words_before_a_quote(line: str) -> str:
    """Give what stands before a typed quote's colon, as its sender's name does in a chat."""
    start = _START.match(_bare(line))
    return (start and start["before"]) or ""


def has_points(line: str) -> bool:
    return bool(re.search(_LIKE_POINTS, without_dates(line)))


def may_change_quotes(line: str) -> bool:
    """Say whether a line of prose names a tenor, or could withdraw or correct a quote."""
    text = without_dates(line)
    return bool(_AN_AFTERTHOUGHT.search(text)) and not _A_REFERENCE.match(text)


def names_a_tenor(line: str) -> bool:
    return bool(re.search(_A_TENOR, without_dates(line)))


def _shown(cell: Cell) -> str:
    """Give a row as the text that its author sees.

    A flaw anywhere in a row keeps it from reading as a quote.
    """
    return "1M ? 0" if isinstance(cell, Flaw | Marked) else str(cell)


def _bare(line: str) -> str:
    text = fold(tidy(line[:_LONGEST_LINE]))
    return re.sub(r"(?<![0-9])[*_]|[*_](?![0-9 ])", "", text).strip()  # a chat's bold and italics


def _cells(line: str) -> list[Cell]:
    start = _START.match(text := _bare(line))
    sides, rest = _sides(text[start.end() :]) if start else ({}, text)
    if start and sides and len(line) <= _LONGEST_LINE and _is_harmless(rest):
        remarks = f"{start['before'] or ''} {rest}".strip(" .,;")
        bid, ask = (sides.get(side, ("", "")) for side in ("bid", "ask"))
        return [start["tenor"], *bid, *ask, remarks, start["stamp"] or ""]
    if _LIKE_A_QUOTE.search(without_dates(text)) and not _A_REFERENCE.match(text):
        return [Flaw.UNREAD_LINE, Flaw.UNREAD_LINE, Flaw.UNREAD_LINE]
    return [line.strip()]


def _is_harmless(rest: str) -> bool:
    """Say whether the words after a typed quote can be passed over.

    Free words after a quote could say anything. Those that withdraw it are refused as such.
    """
    is_known = words_of(rest) <= _AFTERWORDS or WITHDRAWN.search(rest) or says_other_currency(rest)
    return bool(is_known) and not re.search("[0-9?]", rest)


def _sides(text: str) -> tuple[dict[str, tuple[Cell, Cell]], str]:
    """Give each side's points and amount, and what is left of the line."""
    if both := _TWO_WAY.match(text):
        halves = zip(
            halves_of_points(both["points"]), halves_of_amount(both["amount"] or ""), strict=True
        )
        return dict(zip(("bid", "ask"), halves, strict=True)), text[both.end() :]
    found: dict[str, tuple[str, str | None]] = {}
    while (one := _ONE_WAY.match(text)) and (side := words.read_side(one["side"])) not in found:
        found[side], text = (one["points"], one["amount"]), text[one.end() :]
    # An amount at the end of the line serves both sides.
    last = next((amount for _points, amount in reversed(found.values())), None) or ""
    return {side: (points, amount or last) for side, (points, amount) in found.items()}, text
