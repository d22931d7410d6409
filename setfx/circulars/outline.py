"""Splits a regulation into its articles, as Colombian ones are written."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple
from unicodedata import normalize

from setfx.circulars.regulation import ADD, LONGEST_TITLE, NUMBER, Change, read_number
from setfx.core.refusals import BadInput, Fault
from setfx.core.words import Message, excerpt, fold
from setfx.core.words import noop as _

_UNITS = "primero segundo tercero cuarto quinto sexto septimo octavo noveno"
_TENS = "decimo vigesimo trigesimo cuadragesimo quincuagesimo"
_ORDINALS = {"unico": 1, "undecimo": 11, "duodecimo": 12}
_ORDINALS |= {word: n for n, word in enumerate(_UNITS.split(), 1)}
_ORDINALS |= {
    f"{tens}{gap}{unit}".strip(): 10 * ten + n
    for ten, tens in enumerate(_TENS.split(), 1)
    for n, unit in enumerate(["", *_UNITS.split()])
    for gap in ("", " ")
}
_WORD = r"(?:art[ií]culo|article|art\.)\s*(?:n[oº°]\.?\s*(?=[0-9]))?"
_MARK = r"(?:[.:]\s?[-\u2013\u2014]|[.:](?![0-9])|\s*[-\u2013\u2014])"
_NAME = rf"(?P<number>{NUMBER}|[^\W\d]+(?: [^\W\d]+)??)(?:\.?[º°]|o(?=[.:\s]))?"
_MARKED = re.compile(
    rf"#+\s*(?:{_WORD})?(?P<number>{NUMBER})[º°]?{_MARK}?(?:\s+(?P<rest>.*))?", re.IGNORECASE
)
# Only a mark after the number, or a capital, tells a heading from a sentence that cites an article.
_ARTICLES = (
    re.compile(rf"{_WORD}{_NAME}(?:{_MARK}|$|(?=\t))\s*(?P<rest>.*)", re.IGNORECASE),
    re.compile(
        rf"A(?i:rt[ií]culo)\s+(?P<number>{NUMBER})[º°]?\s+(?P<rest>(?!(?i:bis)\b)[A-ZÁÉÍÓÚÑ][^\W\d].*)"
    ),
)
_DIVISION = re.compile(
    r"(?i:libro|parte|t[ií]tulo|cap[ií]tulo|(?:sub)?secci[oó]n|title|chapter|section)\s+"
    rf"(?P<number>[IVXLC]+|{NUMBER}|[^\W\d]+(?: [^\W\d]+)??)(?P<rest>{_MARK}.*|\s+[A-ZÁÉÍÓÚÑ].*|)"
)
_PARAGRAPH = re.compile(rf"par[aá]grafo(?: (?:[0-9]+[º°o]?|[^\W\d]+)){{0,2}}{_MARK}", re.IGNORECASE)
# Taken for text unmarked, one of these could bury its article in the one before.
_LIKE_A_HEADING = re.compile(
    rf"#|[*_\"“«]*(?:(?i:{_WORD}){NUMBER}|ART[IÍ]CULO\b|(?i:art[ií]culo (?:transitorio|nuevo))"
    r"|ANEXOS?\b"
    r"|(?:CAP[IÍ]TULO|T[IÍ]TULO|CHAPTER|TITLE)\s+[IVXL0-9]+\b"
    r"|[0-9]{1,2}(?:\.[0-9]{1,2})+\.\s+[A-ZÁÉÍÓÚÑ])"
)
_CITATION = re.compile(rf"(?i:{_WORD}){NUMBER}[º°o]?[.,]? (?!bis\b)[a-záéíóú]")
"""A sentence that was wrapped just before it cites an article."""
_LEADS_ON = re.compile(r"\b(el|del|al|los|este|the|as[ií]:)$")
"""The end of a line whose sentence must go on."""
_ITS_NUMBER = re.compile(
    rf"[#*_\"“«\s]*(?:{_WORD})?(?:{NUMBER})?[º°]?(?: bis\b)?[.:\s*-]*", re.IGNORECASE
)
_AMENDED = re.compile(
    r"\((?:art[ií]culo )?(?:modificad|adicionad|sustituid)[^()]*\)[.:]?\s*", re.IGNORECASE
)
_OF_CONTENTS = re.compile(r"(\.{4}|…|\t) ?[0-9]{1,4}$")
_TITLE_ENDS = re.compile(
    r"(?<=\w[\w)])(?<!\bNo)(?<!\bArt)(?<!Ltda)(?:[.:] ?[-\u2013\u2014]?| [-\u2013\u2014]) +"
)
_LONGEST_TITLE_IN_WORDS = 18


class Outline(NamedTuple):
    articles: list[Change]
    left_out: list[str]
    """Its cover, preamble and table of contents."""


@dataclass
class _Article:
    title: str
    headings: list[str]
    lines: list[str] = field(default_factory=list)
    is_one_line: bool = False
    """Whether its title is all that its line says, and so may be its text."""

    def as_change(self, number: str, explanation: str) -> Change:
        title, text = self.title, re.sub(r"\n{3,}", "\n\n", "\n".join(self.lines).strip())
        is_a_sentence = title.endswith(".") and len(title.split()) > 4 and not text
        is_too_long = len(title) > LONGEST_TITLE or len(title.split()) > 2 * _LONGEST_TITLE_IN_WORDS
        if self.is_one_line and (is_a_sentence or is_too_long):
            title, text = "", f"{title}\n{text}".strip()
        title = re.sub(r"(?<=[^\W\d]{2})[.:]$", "", title) if self.is_one_line else title
        return Change(number, ADD, title, text, explanation, tuple(self.headings))


class Marked(NamedTuple):
    outline: Outline
    starts: list[int]
    """The line on which each article starts."""
    doubtful: dict[int, str]
    """Each line that was taken as text though it may start an article."""


def read_outline(text: str, explanation: str, *, allows_a_preamble: bool = True) -> Outline:
    """Find the articles, or raise a refusal that lists each line that can be placed nowhere.

    A whole regulation, which may have a preamble, has its doubtful lines taken as text.
    """
    return read_marked(text, explanation, allows_a_preamble=allows_a_preamble).outline


def as_an_article(line: str, number: str) -> str:
    """Rewrite a doubtful line so that it starts the article with this number."""
    return f"Artículo {read_number(number)}. {_ITS_NUMBER.sub('', line.replace('**', ''), count=1)}"


def read_marked(text: str, explanation: str, *, allows_a_preamble: bool = True) -> Marked:
    reader = _Reader(allows_a_preamble)
    for row, line in enumerate(normalize("NFC", text).splitlines(), start=1):
        reader.take(row, line)
    if reader.headings:
        problem = Message(
            _("“%(text)s” has no article under it."), text=excerpt(reader.headings[-1])
        )
        reader.faults.append(Fault("no_article", problem, reader.heading_row))
    if reader.faults or not reader.found:
        lead = _("No article was loaded. Start each one with a line like “# 2.1 Title”.")
        raise BadInput("bad_regulation", lead, field="articles", faults=reader.faults[:50])
    articles = [each.as_change(number, explanation) for number, each in reader.found.items()]
    return Marked(Outline(articles, reader.left_out), reader.starts, reader.doubtful)


@dataclass
class _Reader:
    allows_a_preamble: bool
    found: dict[str, _Article] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    article: _Article | None = None
    """The one that a line of text would belong to."""
    headings: list[str] = field(default_factory=list)
    """Those that wait for their first article."""
    heading_row: int = 0
    is_heading_named: bool = True
    starts: list[int] = field(default_factory=list)
    doubtful: dict[int, str] = field(default_factory=dict)
    above: str = ""

    def take(self, row: int, line: str) -> None:
        plain = line.replace("**", "").replace("\xa0", " ").strip()
        is_cover = self.allows_a_preamble and not self.found
        is_wrapped = plain[:1].islower() and (self.above[-1:].isalnum() or self.above[-1:] == ",")
        is_wrapped = bool(plain) and (is_wrapped or bool(_LEADS_ON.search(self.above)))
        self.above, started = plain, _article_in(plain, line.strip())
        if is_cover and _OF_CONTENTS.search(plain):
            self.left_out.append(plain)
        elif self.article and (is_wrapped or _CITATION.match(plain)):
            self.doubtful |= {row: line} if started and not _CITATION.match(plain) else {}
            self.article.lines += _as_text(line, plain)
        elif started and not (self.article and self.allows_a_preamble and started[0] in self.found):
            self._start(row, *started)
        elif (name := _division_in(plain)) is not None:
            self.headings.append(" ".join(plain.lstrip("# ").split()))
            self.article, self.heading_row = None, row
            self.is_heading_named = bool(name.strip(" .:-"))
        elif self.article and (self.allows_a_preamble or not _LIKE_A_HEADING.match(plain)):
            self.doubtful |= {row: line} if started or _LIKE_A_HEADING.match(plain) else {}
            self.article.lines += _as_text(line, plain)
        elif plain[:1] not in "(" and self.headings and _names_it(plain, self.is_heading_named):
            gap, self.is_heading_named = " " if self.is_heading_named else ". ", True
            self.headings[-1] = f"{self.headings[-1].rstrip('.')}{gap}{plain}"
        elif plain and self.headings and self.allows_a_preamble and _names_it(plain, False):
            self.headings.append(plain)  # a note under it, such as of the circular that added it
        elif is_cover and not self.headings and not _LIKE_A_HEADING.match(plain.lstrip("# ")):
            self.left_out += filter(None, [plain])
        elif plain:
            problem = _("“%(text)s” belongs to no article. Write a heading like “# 2.1 Title”.")
            self.faults.append(Fault("no_article", Message(problem, text=excerpt(line)), row))
            self.article = _Article("", [])

    def _start(self, row: int, number: str, article: _Article) -> None:
        if number in self.found:
            problem = Message(_("Article %(n)s is there twice."), n=number)
            self.faults.append(Fault("article_twice", problem, row))
        article.headings, self.headings = self.headings, []
        self.found[number] = self.article = article
        self.starts.append(row)


def _article_in(plain: str, line: str) -> tuple[str, _Article] | None:
    if marked := _MARKED.fullmatch(plain):
        return read_number(marked["number"]), _Article(marked["rest"] or "", [])
    parts = next(filter(None, (form.fullmatch(plain) for form in _ARTICLES)), None)
    if parts is None:
        return None
    number = (
        parts["number"] if parts["number"][0].isdigit() else _ORDINALS.get(fold(parts["number"]))
    )
    if number is None:
        return None
    rest, bold = parts["rest"], re.match(r"\*\*(.+?)\*\*", line)
    if note := _AMENDED.match(rest):  # it is text, and the title follows it
        found = _article_in(*[plain.replace(note[0], "", 1)] * 2)
        if found:
            found[1].lines.append(note[0].strip())
        return found
    in_bold = len(bold[1]) - parts.start("rest") if bold else 0
    end = _TITLE_ENDS.search(rest[: 2 * LONGEST_TITLE])
    if 0 < in_bold < len(rest.rstrip(" .:")):
        title, text = rest[:in_bold].rstrip(" .:-\u2013"), rest[in_bold:].lstrip(" .:-\u2013")
    elif (
        end and len(rest[: end.start()].split()) <= _LONGEST_TITLE_IN_WORDS and in_bold < len(rest)
    ):
        title, text = rest[: end.start()], rest[end.end() :]
    else:
        return read_number(str(number)), _Article(rest, [], is_one_line=True)
    return read_number(str(number)), _Article(title, [], [text])


def _division_in(plain: str) -> str | None:
    """Give what follows the number of a title, chapter or section, if the line is one."""
    parts = _DIVISION.fullmatch(plain.lstrip("# ")) if len(plain) <= LONGEST_TITLE else None
    if parts is None or not plain.lstrip("# ")[0].isupper():
        return None
    number = re.sub("a$", "o", fold(parts["number"]))
    is_numbered = re.fullmatch(rf"[IVXLC]+|{NUMBER}", parts["number"])
    return parts["rest"] if is_numbered or number in {*_ORDINALS, "preliminar"} else None


def _names_it(plain: str, is_named: bool) -> bool:
    """Say whether a line is the name of the division above it.

    A division's name may stand on the next line or, in capitals, on several.
    """
    is_short = len(plain) <= LONGEST_TITLE and not _LIKE_A_HEADING.match(plain)
    return is_short and (not is_named or plain.isupper())


def _as_text(line: str, plain: str) -> list[str]:
    if paragraph := _PARAGRAPH.match(plain):
        return ["", f"**{paragraph[0]}** {plain[paragraph.end() :].strip()}".strip()]
    return [line]
