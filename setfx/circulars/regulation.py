"""Articles, and the changes that a circular makes to them. All pure."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from setfx.core.refusals import BadInput
from setfx.core.words import noop as _

ADD, AMEND, REPEAL = "add", "amend", "repeal"
LONGEST_TITLE, LONGEST_TEXT = 200, 20_000

NUMBER = r"[0-9]{1,4}(?:\.[0-9]{1,4}){0,7}"


@dataclass(frozen=True)
class Change:
    """An article with a title and no text heads those numbered under it."""

    number: str
    action: str
    title: str = ""
    text: str = ""
    explanation: str = ""
    headings: Sequence[str] = ()
    """The titles, chapters and sections that start with it."""

    @property
    def wording(self) -> str:
        return f"{self.title}\n\n{self.text}".strip()


def read_number(text: str) -> str:
    if not re.fullmatch(NUMBER, text := text.strip().removesuffix(".")):
        problem = _("An article's number is figures with points between them, like 2.2.3.")
        raise BadInput("bad_article", problem, field="number")
    return ".".join(map(str, place(text)))


def place(number: str) -> tuple[int, ...]:
    """Give a key that sorts 2.9 before 2.10."""
    return tuple(map(int, number.split(".")))


def read_articles(text: str, explanation: str) -> list[Change]:
    """Split a regulation at its numbered headings. Any other heading is a fault."""
    from setfx.circulars.outline import read_outline  # which needs this module

    return read_outline(text, explanation, allows_a_preamble=False).articles
