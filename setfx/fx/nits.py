"""Colombian tax ids. Each is stored bare, with its check digit last."""

import re
from collections.abc import Container

from stdnum.co import nit

from setfx.core.refusals import BadInput
from setfx.core.words import Message
from setfx.core.words import noop as _


def written(stored: str) -> str:
    """Write a NIT for people, who can only tell its check digit by the hyphen."""
    return nit.format(stored) if stored else ""


def doubt_about(text: str, stored: Container[str]) -> Message | None:
    """Doubt a company's nine digits with no check digit: one in eleven passes as another NIT."""
    digits = re.sub(r"[\s.,']", "", text).strip("-").lstrip("0")
    if not re.fullmatch("[89][0-9]{8}", digits) or digits in stored:
        return None
    problem = _(
        "The NIT %(text)s seems to lack its check digit. With it, it would be %(whole)s. "
        "Write the NIT with a hyphen before its check digit."
    )
    return Message(problem, text=digits, whole=written(digits + nit.calc_check_digit(digits)))


def require_check_digit(text: str, stored: Container[str]) -> str:
    """Refuse a NIT without its check digit, in what a person types or sends.

    A program is only warned.
    """
    if doubt := doubt_about(text, stored):
        raise BadInput("nit_without_check_digit", "%(doubt)s", field="nit", doubt=doubt)
    return text
