"""Splits a message's text into what its author wrote, the signature, and what it quotes."""

import re
from collections.abc import Callable
from html.parser import HTMLParser
from typing import NamedTuple

from setfx.core.words import fold

_QUOTING = re.compile(
    r">|-{2,} ?(original message|mensaje original|forwarded message|mensaje reenviado)|_{10,}"
    r"|(on|el) .{5,200}(wrote|escribio) ?:$|(begin forwarded message|inicio del mensaje reenviado)"
)
_FROM, _SENT = re.compile(r"\W?(de|from) ?:"), re.compile(r"\W?(enviado( el)?|sent|fecha|date) ?:")
_SIGN_OFF = re.compile(
    r"--$|(muchas )?gracias\W*$|(un )?saludos?( cordial(es)?)?\W*$|cordial(mente| saludo)\W*$"
    r"|atentamente\W*$|(best |kind )?regards\W*$|thanks\W*$|enviado desde mi|sent from my"
)
_BLOCKS = {"p", "div", "br", "tr", "table", "li", "hr", "blockquote", "h1", "h2", "h3"}
_UNSEEN = {"style", "script", "title", "xml"}


class Line(NamedTuple):
    text: str
    start: int
    """Where it begins in the source."""
    tables: int
    """How many tables it is within."""


class Body(NamedTuple):
    source: str
    """What its author wrote above the signature, as it was written: plain text, or HTML."""
    own: list[str]
    signature: list[str]
    quoted: list[str]
    beside_a_table: list[str]
    """If its figures are in a table, those of its own lines that are not."""


def split(source: str, *, is_html: bool, is_figures: Callable[[str], bool]) -> Body:
    """Divide a mail's body into its parts.

    A sign-off counts only after the first figures, since a mail may open with one.
    """
    lines = _html_lines(source) if is_html else _plain_lines(source)
    folded = [fold(line.text[:300]) for line in lines]
    end = next((n for n in range(len(lines)) if _starts_a_quote(folded, n)), len(lines))
    first = next((n for n in range(end) if is_figures(lines[n].text)), -1)
    signed = next((n for n in range(first + 1, end) if _SIGN_OFF.match(folded[n])), end)
    texts, cut = [line.text for line in lines], lines[signed].start if signed < len(lines) else None
    own = f"<html>{source[:cut]}" if is_html else source[:cut]
    depth = max((line.tables for line in lines[:signed] if is_figures(line.text)), default=0)
    beside = [line.text for line in lines[:signed] if line.tables < depth]
    return Body(own, texts[:signed], texts[signed:end], texts[end:], beside)


def _starts_a_quote(folded: list[str], number: int) -> bool:
    line, following = folded[number], folded[number + 1 : number + 5]
    is_header = _FROM.match(line) and any(map(_SENT.match, following))
    is_wrapped = (
        following and _QUOTING.match(f"{line} {following[0]}") and "@" in line + following[0]
    )
    return bool(
        _QUOTING.match(line) or is_header or (is_wrapped and not _QUOTING.match(following[0]))
    )


def _plain_lines(source: str) -> list[Line]:
    written = re.finditer(r"[^\r\n]+", source)
    found = (Line(text := each[0].strip(), each.start(), _is_a_row(text)) for each in written)
    return [line for line in found if line.text]


def _is_a_row(text: str) -> bool:
    is_csv = text.count(",") > 3 and ", " not in text
    return "\t" in text or is_csv or len(re.split(r"[;|]| {2,}", text[:500])) > 2


def _html_lines(source: str) -> list[Line]:
    page = _Page(source)
    page.feed(source)
    page.close()
    found = (
        Line(" ".join("".join(parts).split()), start, depth) for start, depth, parts in page.lines
    )
    return [line for line in found if line.text]


class _Page(HTMLParser):
    def __init__(self, source: str) -> None:
        super().__init__()
        self.lines: list[tuple[int, int, list[str]]] = [(0, 0, [])]
        self._tables = 0
        self._starts = [0, *(match.end() for match in re.finditer("\n", source))]
        self._is_unseen = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_unseen = tag in _UNSEEN
        self._tables += tag == "table"
        marks = " ".join(value or "" for name, value in attrs if name in {"class", "id"})
        if tag in _BLOCKS:
            self._break_line()
        if tag == "blockquote" or re.search("gmail_quote|yahoo_quoted|divRplyFwdMsg", marks):
            self.lines[-1][-1].append("> ")
        elif tag in {"td", "th"}:
            self.lines[-1][-1].append(" ")

    def handle_endtag(self, tag: str) -> None:
        self._is_unseen = False
        self._tables = max(0, self._tables - (tag == "table"))
        if tag in _BLOCKS:
            self._break_line()

    def handle_data(self, data: str) -> None:
        if not self._is_unseen:
            self.lines[-1][-1].append(data)

    def _break_line(self) -> None:
        line, column = self.getpos()
        self.lines.append((self._starts[line - 1] + column, self._tables, []))
