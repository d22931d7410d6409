"""A person's text, such as a name, an id or a reason, as the venue stores it."""

import unicodedata
from collections.abc import Sequence

from setfx.core.refusals import BadInput
from setfx.core.words import noop as _

LONGEST_REASON = 500
_BREAKS = {"Cc", "Zl", "Zp"}


def one_line(text: str, most: int, field: str | None = None) -> str:
    """Compose its accents and put it on one line, then check it as it will be written out.

    Composing can lengthen a text, so a length checked before that would prove nothing.
    """
    if any(c == "\0" or unicodedata.category(c) == "Cs" for c in text):
        raise BadInput("bad_text", _("It holds a character that is not text."), field=field)
    spaced = "".join(" " if unicodedata.category(c) in _BREAKS else c for c in text)
    line = unicodedata.normalize("NFC", spaced).strip()
    if len(line) > most:
        problem = _("It can have at most %(most)s characters, and written out it takes %(count)s.")
        raise BadInput("too_long", problem, field=field, most=most, count=len(line))
    return line


def some_of(codes: Sequence[str]) -> list[str]:
    """Shorten a long list to its first few and its length."""
    return [*codes] if len(codes) <= 5 else [*codes[:3], f"… ({len(codes)})"]
