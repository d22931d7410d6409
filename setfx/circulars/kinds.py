"""Readers for the kinds of value that a parameter can have. Each also reads its result's `str`."""

import re
from collections.abc import Callable
from datetime import time
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from setfx.core.numbers import read_amount, read_price
from setfx.core.periods import Hours
from setfx.core.refusals import BadInput
from setfx.core.words import excerpt


def whole(least: int, most: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        value = read_amount(text.removesuffix("%"))
        _require_between(value, least, most)
        return value

    return read


def decimal(least: str, most: str) -> Callable[[str], Decimal]:
    def read(text: str) -> Decimal:
        value = read_price(text.removesuffix("%"))
        _require_between(value, Decimal(least), Decimal(most))
        return value

    return read


class Range(NamedTuple):
    """Both ends are included."""

    least: int
    most: int

    def __str__(self) -> str:
        return f"{self.least}-{self.most}"


def whole_range(least: int, most: int) -> Callable[[str], Range]:
    def read(text: str) -> Range:
        ends = [whole(least, most)(part.strip()) for part in re.split("[-\u2013]", text)]
        if len(ends) != 2 or ends[0] > ends[1]:
            raise BadInput("bad_range", _("Give the least and then the most, like 30-900."))
        return Range(*ends)

    return read


def one_of(*choices: str) -> Callable[[str], str]:
    def read(text: str) -> str:
        if text not in choices:
            raise BadInput("bad_value", _("It must be one of: %(choices)s."), choices=choices)
        return text

    return read


def time_of_day(text: str) -> time:
    parts = re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?", text.strip())
    if not parts:
        problem = _("“%(text)s” is not a time. Write it like 13:00 or 13:00:30.")
        raise BadInput("bad_time", problem, text=excerpt(text))
    return time(int(parts[1]), int(parts[2]), int(parts[3] or 0))


def hours(text: str) -> Hours:
    ends = [time_of_day(part) for part in re.split("[-\u2013]", text)]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise BadInput("bad_hours", _("Give a start and a later end, like 08:00-13:00."))
    return Hours(*ends)


def _require_between(value: int | Decimal, least: int | Decimal, most: int | Decimal) -> None:
    if not least <= value <= most:
        problem = _("It must be between %(least)s and %(most)s.")
        raise BadInput("out_of_range", problem, least=least, most=most)
