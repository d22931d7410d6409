"""Works out how a number format shows a figure. Only what can change a reading is kept."""

import math
import operator
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from setfx.files.sheets.cells import Flaw, NumberFormat, Shown

Seen = NumberFormat | Flaw | str
"""A string is shown in place of the figure."""

DASH = "-"
SHRINKS = (10**3, 10**6, 10**9)
BUILT_IN = {
    **dict.fromkeys([1, 3, 5, 6, 37, 38], "0"),
    **dict.fromkeys([2, 4, 7, 8, 39, 40], "0.00"),
    **dict.fromkeys([9, 10], "0%"),
    **dict.fromkeys([41, 42], '0;-0;"-"'),
    **dict.fromkeys([43, 44], '0.00;-0.00;"-"'),
}
"""By number, formats that show figures as Excel's own do."""

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|e[-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[([<>=]{1,2}) ?(-?[0-9]+(?:\.[0-9]+)?)\]")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TESTS |= {"=": operator.eq, "<>": operator.ne}
_DIGITS = ("0", "#", "?")
_DECORATION = re.compile(r"^[\s()+-]*(?:\$[\s(+-]*)?|[\s()$]*$")
_WRITTEN = re.compile(r"[.,]?[0-9](?:[0-9.,'’\s]*[0-9])?")


class _Section(NamedTuple):
    condition: tuple[str, float] | None
    tokens: tuple[str, ...]


def by_format(code: str, value: float) -> Seen:
    """Read one of Excel's format codes, which has up to a section for each sign."""
    sections = _sections(code)
    if any(section.condition for section in sections):
        fitting = (
            s for s in sections if not s.condition or _TESTS[s.condition[0]](value, s.condition[1])
        )
        tokens = next(fitting, sections[0]).tokens
    else:
        wanted = 0 if value > 0 else 1 if value < 0 else 2
        tokens = sections[wanted if wanted < len(sections) else 0].tokens
    look, shows_zero = _format_of(tokens)
    if not value and not shows_zero:
        return DASH
    if isinstance(look, NumberFormat) and "-" in tokens[1:-1] and value == int(value) > 0:
        return _masked(tokens, str(int(value))) or look
    return look


def by_text(text: str, shrinks: tuple[int, ...], value: float) -> Seen:
    """Infer the format from the text that was saved beside a value, in whatever locale."""
    written = _WRITTEN.search(text)
    if written is None:
        return Flaw.INVISIBLE if value else DASH
    before, after = _label(text[: written.start()]), _label(text[written.end() :])
    digits, tail = re.sub("[^0-9]", "", written[0]), re.search(r"[.,]([0-9]+)$", written[0])
    places = len(tail[1]) if tail else 0
    if "%" in text:
        return Flaw.PERCENT
    if re.match(r"e[-+]?[0-9]", after, re.IGNORECASE) or len(digits) > 15:
        return NumberFormat()
    for shrink in (1, *shrinks):
        for decimals in (0, 3) if places == 3 else (places,):
            width = len(digits) if digits == written[0] and digits[0] == "0" else 0
            look = NumberFormat(decimals, shrink, before, after, width)
            if Shown(repr(abs(value)), look).seen.scaleb(decimals) == Decimal(digits):
                return look
    return NumberFormat()


def changes(look: NumberFormat, value: float) -> bool:
    """Say whether a figure looks other than it is stored."""
    is_rounded = look.places is not None and round(value, look.places) != value
    is_padded = look.width > 1 + math.log10(abs(value) or 1)
    return is_rounded or is_padded or look.shrink > 1 or bool(look.before or look.after)


@lru_cache(1000)
def _sections(code: str) -> list[_Section]:
    sections = [_Section(None, ())]
    for token in _TOKEN.findall(code[:255] or "General"):
        condition, tokens = sections[-1]
        if token == ";":
            sections.append(_Section(None, ()))
        elif (test := _CONDITION.fullmatch(token)) and test[1] in _TESTS:
            sections[-1] = _Section((test[1], float(test[2])), tokens)
        else:
            sections[-1] = _Section(condition, (*tokens, "-" if token in {'"-"', "\\-"} else token))
    # A last section with @ is for text.
    return sections[:-1] if sections[1:] and "@" in sections[-1].tokens else sections


@lru_cache(1000)
def _format_of(tokens: tuple[str, ...]) -> tuple[NumberFormat | Flaw, bool]:
    """Give a section's look, and whether it shows a zero as a figure."""
    general = [n for n, token in enumerate(tokens) if token.lower() in {"general", "@"}]
    digits = general or [n for n, token in enumerate(tokens) if token in _DIGITS]
    shows_zero = bool(general) or "0" in tokens or "0" in _literal(tokens)
    if "%" in _literal(tokens):
        return Flaw.PERCENT, shows_zero
    if not digits:
        return (NumberFormat() if shows_zero else Flaw.INVISIBLE), shows_zero
    if "/" in tokens[digits[0] : digits[-1]] or {"e+", "e-"} & {token.lower() for token in tokens}:
        return NumberFormat(), True
    pattern = "".join(token for token in tokens if token in {*_DIGITS, ",", "."})
    whole, _point, fraction = pattern.partition(".")
    commas = sum(len(part) - len(part.rstrip(",")) for part in (whole, fraction))
    look = NumberFormat(
        places=None if general else min(9, sum(map(fraction.count, _DIGITS))),
        shrink=1000 ** min(commas, 3),
        before=_label(_literal(tokens[: digits[0]])),
        after=_label(_literal(tokens[digits[-1] + 1 :])),
        width=whole.count("0"),
    )
    return look, shows_zero


def _literal(tokens: tuple[str, ...]) -> str:
    """Join what is printed as it stands. Fills, paddings and colours print nothing."""
    parts = []
    for token in tokens:
        if token.startswith("[$"):
            parts.append(token[2:-1].partition("-")[0])
        elif token[0] in '"\\':
            parts.append(token[1:].removesuffix('"'))
        elif token[0] not in "[_*0#?,.":
            parts.append(token)
    return "".join(parts)


def _label(text: str) -> str:
    """Drop the signs, brackets and bare $ that say nothing of a figure's unit."""
    return "" if set(text) <= set(" \xa0()+-$") else _DECORATION.sub("", text)[:40]


def _masked(tokens: tuple[str, ...], digits: str) -> str | None:
    """Fill a mask such as 000000000-0, in which the hyphen is part of an id."""
    mask = "".join(token for token in tokens if token in {"0", "#", "-"}).strip("-")
    if "-" not in mask:
        return None
    last = len(mask.rpartition("-")[2])
    return f"{digits[:-last]}-{digits[-last:]}"
