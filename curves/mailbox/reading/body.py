"""A message's text as the lines that its reader sees, and which of them are its author's own."""

import re
from collections.abc import Callable, Collection
from html.parser import HTMLParser
from operator import attrgetter
from typing import NamedTuple

from setfx.core.words import fold

_QUOTING = re.compile(
    r">|-{2,} ?(original message|mensaje original|forwarded message|mensaje reenviado)"
    r"|(on|el) .{5,200}(wrote|escribio) ?:$|(begin forwarded message|inicio del mensaje reenviado)"
)
_FROM, _SENT = (
    re.compile(r"\W?(de|from) ?:"),
    re.compile(r"\W?(enviad[oa]( e[lm])?|sent|fecha|date) ?:"),
)
_SIGN_OFF = re.compile(
    r"--$|(muchas )?gracias\W*$|(un )?saludos?( cordial(es)?)?\W*$|cordial(mente| saludo)\W*$"
    r"|atentamente\W*$|(best |kind )?regards\W*$|thanks\W*$|enviado desde mi|sent from my"
)
_BLOCKS = {"body", "p", "div", "br", "tr", "table", "li", "hr", "blockquote", "h1", "h2", "h3"}
_HIDDEN = re.compile(
    r"display: ?none|visibility: ?hidden|mso-hide: ?all|max-height: ?0(?![.0-9])", re.IGNORECASE
)
_UNSEEN = {"style", "script", "title", "xml"}


class Line(NamedTuple):
    text: str
    start: int
    """Where it begins in the source."""
    tables: int
    """How many tables it is within."""
    table: int | None = None
    """Where the innermost of those begins."""
    is_hidden: bool = False


class Body(NamedTuple):
    source: str
    """What its author wrote above the signature, as it was written: plain text, or HTML."""
    own: list[str]
    signature: list[str]
    quoted: list[str]
    beside_a_table: list[str]
    """If its figures are in a table, those of its own lines that are not."""


class Lines(NamedTuple):
    own: list[Line]
    quoted: list[Line]
    """Those of an earlier message."""
    hidden: list[Line]


def lines_of(source: str, *, is_html: bool) -> Lines:
    every = _html_lines(source) if is_html else _plain_lines(source)
    if every and every[-1].is_hidden and all(line.is_hidden for line in every[-3:]):
        every = [line._replace(is_hidden=False) for line in every]  # what hid was never closed
    seen = [line for line in every if not line.is_hidden]
    folded = [fold(line.text[:300]) for line in seen]
    # Plain text marks each line that it quotes, so its author may go on below them.
    marked = {n for n, text in enumerate(folded) if text.startswith(">") and not is_html}
    starts = (n for n in range(len(seen)) if _starts_a_quote(folded, n))
    end = next((n for n in starts if not marked & {n, n + 1, n + 2}), len(seen))
    hidden = [line for line in every if line.is_hidden]
    return Lines(
        own=[line for n, line in enumerate(seen[:end]) if n not in marked],
        quoted=[line for n, line in enumerate(seen) if n >= end or n in marked],
        hidden=hidden,
    )


def only(kept: Collection[Line], source: str, *, is_html: bool) -> str:
    """Give a text without its other lines. HTML keeps its markup, which may strike a line out."""
    if not is_html:
        return "\n".join(
            source[line.start :].partition("\n")[0]
            for line in sorted(kept, key=attrgetter("start"))
        )
    lines, pieces = _html_lines(source), ["<html>"]
    ends = [*(line.start for line in lines[1:]), len(source)]
    pieces.append(source[: lines[0].start])
    for line, end in zip(lines, ends, strict=True):
        piece = source[line.start : end]
        pieces.append(piece if line in kept else re.sub(r"(^|>)[^<]+", r"\1", piece))
    return "".join(pieces)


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
    lines: list[Line] = []
    for each in re.finditer(r"[^\r\n]+", source):
        if text := each[0].strip():
            above = lines[-1].table if lines else None
            table = (each.start() if above is None else above) if _is_a_row(text) else None
            lines.append(Line(text, each.start(), table is not None, table))
    return lines


def _is_a_row(text: str) -> bool:
    is_csv = text.count(",") > 3 and ", " not in text
    return "\t" in text or is_csv or len(re.split(r"[;|]| {2,}", text[:500])) > 2


def _html_lines(source: str) -> list[Line]:
    page = _Page(source)
    page.feed(source)
    page.close()
    found = (line._replace(text=" ".join("".join(parts).split())) for line, parts in page.lines)
    return [line for line in found if line.text]


class _Page(HTMLParser):
    def __init__(self, source: str) -> None:
        super().__init__()
        self.lines: list[tuple[Line, list[str]]] = [(Line("", 0, 0), [])]
        self._tables: list[int] = []
        self._hiding: list[str] = []
        self._starts = [0, *(match.end() for match in re.finditer("\n", source))]
        self._is_unseen = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_unseen = tag in _UNSEEN
        if tag == "table":
            self._tables.append(self._position())
        # A gateway hides a preview so. Within a table, the reader of quotes judges what is hidden.
        hides = tag in {"div", "span", "p"} and _HIDDEN.search(dict(attrs).get("style") or "")
        if self._hiding[-1:] == [tag] or (hides and not (self._tables or self._hiding)):
            self._hiding.append(tag)
            self._break_line()
        marks = " ".join(value or "" for name, value in attrs if name in {"class", "id"})
        if tag in _BLOCKS:
            self._break_line()
        if tag == "blockquote" or re.search("gmail_quote|yahoo_quoted|divRplyFwdMsg", marks):
            self.lines[-1][-1].append("> ")
        elif tag in {"td", "th"}:
            self.lines[-1][-1].append(" ")

    def handle_endtag(self, tag: str) -> None:
        self._is_unseen = False
        if tag == "table" and self._tables:
            self._tables.pop()
        if was_hiding := self._hiding[-1:] == [tag]:
            self._hiding.pop()
        if tag in _BLOCKS or was_hiding:
            self._break_line()

    def handle_data(self, data: str) -> None:
        if not self._is_unseen:
            self.lines[-1][-1].append(data)

    def _break_line(self) -> None:
        table = self._tables[-1] if self._tables else None
        line = Line("", self._position(), len(self._tables), table, bool(self._hiding))
        self.lines.append((line, []))

    def _position(self) -> int:
        line, column = self.getpos()
        return self._starts[line - 1] + column
