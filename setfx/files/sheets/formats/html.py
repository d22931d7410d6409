"""Reads a web page as a spreadsheet would: its tables and the text between them, on one sheet."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from setfx.files.sheets.cells import Flaw
from setfx.files.sheets.formats.styling import MOST_COLUMNS, Allowance, Styling, Values

_BLOCKS = {"table", "tr", "caption", "p", "div", "br", "li", "h1", "h2", "h3", "h4", "h5", "h6"}
_UNSEEN, _NEVER_CLOSED = (
    {"script", "style", "title", "xml", "sup"},
    {"br", "col", "img", "meta", "hr"},
)
_MOST_SPANNED = 1000


def read(text: str, allowance: Allowance) -> tuple[Values, dict[str, Styling]]:
    page = _Page(allowance)
    page.feed(text)
    page.close()
    cells = {place: " ".join("".join(parts).split()) for place, parts in page.cells.items()}
    return {"": allowance.grid({p: text for p, text in cells.items() if text})}, {"": page.styling}


@dataclass
class _Open:
    """An element that has yet to be closed."""

    tag: str
    flaws: set[Flaw] = field(default_factory=set)


class _Page(HTMLParser):
    def __init__(self, allowance: Allowance) -> None:
        super().__init__()
        self.cells: dict[tuple[int, int], list[str]] = {}
        self.styling, self._allowance = Styling(), allowance
        self._open, self._classes = [_Open("")], dict[str, str]()
        self._row, self._column, self._columns_declared = -1, 0, 0
        self._is_in_cell = self._is_in_line = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        about = {name: value or "" for name, value in attrs}
        if tag in {"tr", "td", "th"}:  # whose end tags may be left out
            for earlier in {"td", "th", tag}:
                self._close(earlier, within="table")
        flaws = self._flaws_of(tag, about)
        if tag == "tr":
            self._row, self._column, self._is_in_cell = self._row + 1, 0, False
        elif tag in {"td", "th"}:
            self._start_cell(_count(about, "rowspan"), _count(about, "colspan"))
        elif tag == "col":
            first = self._columns_declared
            self._columns_declared += _count(about, "span")
            if Flaw.HIDDEN in flaws:
                self.styling.flaw_columns(first, self._columns_declared - 1, Flaw.HIDDEN_COLUMN)
        self._break_line(tag)
        if tag not in _NEVER_CLOSED and len(self._open) < MOST_COLUMNS:
            self._open.append(_Open(tag, flaws | self._open[-1].flaws))

    def handle_endtag(self, tag: str) -> None:
        self._close(tag)
        self._is_in_cell &= tag not in {"td", "th", "tr", "table"}
        self._break_line(tag)

    def handle_data(self, data: str) -> None:
        if self._open[-1].tag == "style":
            self._classes |= dict(re.findall(r"\.([\w-]{1,50})\s*\{([^{}]*)", data))
        if any(each.tag in _UNSEEN for each in self._open[-3:]) or not (
            self._is_in_cell or data.strip()
        ):
            return
        if not (self._is_in_cell or self._is_in_line):
            self._row, self._column, self._is_in_line = self._row + 1, 0, True
        self.cells.setdefault((self._row, self._column), []).append(data)
        if data.strip():
            self.styling.flaws += [(self._row, self._column, f) for f in self._open[-1].flaws]

    def _start_cell(self, height: int, width: int) -> None:
        self._row = max(self._row, 0)
        while (self._row, self._column) in self.cells:
            self._column += 1
        top, left, self._is_in_cell = self._row, self._column, True
        self._allowance.check(top + height, left + width)
        self.cells |= {(top + r, left + c): [] for r in range(height) for c in range(width)}
        if height * width > 1:
            self.styling.merges.append((top, left, top + height - 1, left + width - 1))

    def _break_line(self, tag: str) -> None:
        if tag in _BLOCKS:
            self._is_in_line = False
            if self._is_in_cell:
                self.cells[self._row, self._column].append(" ")

    def _close(self, tag: str, within: str = "") -> None:
        for depth in range(len(self._open) - 1, 0, -1):
            if self._open[depth].tag == tag:
                del self._open[depth:]
                return
            if self._open[depth].tag == within:
                return

    def _flaws_of(self, tag: str, about: dict[str, str]) -> set[Flaw]:
        rules = [self._classes.get(name, "") for name in about.get("class", "").split()]
        style = re.sub(r"\s", "", ";".join([*rules, about.get("style", "")]).lower())
        is_struck = tag in {"s", "strike", "del"} or re.search("line-through(?!:none)", style)
        is_hidden = "hidden" in about or "display:none" in style
        return {flaw for flaw, has in [(Flaw.STRUCK, is_struck), (Flaw.HIDDEN, is_hidden)] if has}


def _count(about: dict[str, str], name: str) -> int:
    written = about.get(name, "").strip()[:9]
    return min(max(int(written), 1), _MOST_SPANNED) if written.isdecimal() else 1
