"""Articles, the changes that a circular makes to them, and a pasted regulation. All pure."""

import re
from dataclasses import dataclass

from setfx.core.refusals import BadInput, Fault
from setfx.core.words import Message, excerpt
from setfx.core.words import noop as _

ADD, AMEND, REPEAL = "add", "amend", "repeal"
LONGEST_TITLE, LONGEST_TEXT = 200, 20_000

_NUMBER = r"[0-9]{1,4}(?:\.[0-9]{1,4}){0,7}"
_WORD = r"(?:art[ií]culo|article|art\.)\s*"
# Without "#", only a mark after the number tells a heading from a sentence that cites an article.
_HEADING = re.compile(
    rf"#+\s*(?:{_WORD})?({_NUMBER})[º°]?(?:[.:]|\s*[-\u2013\u2014])?(?:\s+(.*))?"
    rf"|{_WORD}({_NUMBER})[º°]?(?:[.:]|\s*[-\u2013\u2014])(?:\s+(.*))?",
    re.IGNORECASE,
)
# Taken for text, one of these would bury its article in the one before.
_LIKE_A_HEADING = re.compile(
    rf"#|[*_\"“«]*(?:(?i:{_WORD}){_NUMBER}"
    r"|(?:CAP[IÍ]TULO|T[IÍ]TULO|CHAPTER|TITLE)\s+[IVXL0-9]+\b"
    r"|[0-9]{1,2}(?:\.[0-9]{1,2})+\.\s+[A-ZÁÉÍÓÚÑ])"
)


@dataclass(frozen=True)
class Change:
    """An article with a title and no text heads those numbered under it."""

    number: str
    action: str
    title: str = ""
    text: str = ""
    explanation: str = ""

    @property
    def wording(self) -> str:
        return f"{self.title}\n\n{self.text}".strip()


def read_number(text: str) -> str:
    if not re.fullmatch(_NUMBER, text := text.strip().removesuffix(".")):
        problem = _("An article's number is figures with points between them, like 2.2.3.")
        raise BadInput("bad_article", problem, field="number")
    return ".".join(map(str, place(text)))


def place(number: str) -> tuple[int, ...]:
    """Sorts 2.9 before 2.10."""
    return tuple(map(int, number.split(".")))


def read_articles(text: str, explanation: str) -> list[Change]:
    """Split a regulation at its numbered headings. Any other heading is a fault."""
    found: dict[str, tuple[str, list[str]]] = {}
    faults: list[Fault] = []
    lines: list[str] | None = None

    def fault(row: int, code: str, problem: str, **values: object) -> None:
        faults.append(Fault(code, Message(problem, **values), row))

    for row, line in enumerate(text.splitlines(), start=1):
        if heading := _HEADING.fullmatch(re.sub(r"^\*\*([^*]+)\*\*$", r"\1", line.strip())):
            number, lines = read_number(heading[1] or heading[3]), []
            if number in found:
                fault(row, "article_twice", _("Article %(n)s is there twice."), n=number)
            found[number] = (heading[2] or heading[4] or "", lines)
        elif _LIKE_A_HEADING.match(line.strip()) or (lines is None and line.strip()):
            problem = _("“%(text)s” belongs to no article. Write a heading like “# 2.1 Title”.")
            fault(row, "no_article", problem, text=excerpt(line))
            lines = []
        elif lines is not None:
            lines.append(line)
    if faults or not found:
        problem = _("No article was loaded. Start each one with a line like “# 2.1 Title”.")
        raise BadInput("bad_regulation", problem, field="articles", faults=faults[:50])
    return [
        Change(number, ADD, title, "\n".join(body).strip(), explanation)
        for number, (title, body) in found.items()
    ]
