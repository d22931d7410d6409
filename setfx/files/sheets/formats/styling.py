"""What a workbook says of its cells besides their values, whatever its format."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from xml.etree.ElementTree import Element

from setfx.files.sheets.cells import Flaw
from setfx.files.sheets.number_formats import Seen, by_format

MOST_COLUMNS = 200
"""A style that covers whole columns is followed this far."""


@dataclass
class Styling:
    """One sheet's. Rows and columns count from 0."""

    flaws: list[tuple[int | None, int | None, Flaw]] = field(default_factory=list)
    """With no row or no column, the flaw is in them all."""
    looks: dict[tuple[int, int], Callable[[float], Seen]] = field(default_factory=dict)
    merges: list[tuple[int, int, int, int]] = field(default_factory=list)
    """The top, left, bottom and right of each."""
    hides_zeros: bool = False

    def style(self, row: int, column: int, number_format: str, is_struck: bool) -> None:
        if number_format not in {"", "General"}:
            self.looks[row, column] = partial(by_format, number_format)
        if is_struck:
            self.flaws.append((row, column, Flaw.STRUCK))

    def flaw_columns(self, first: int, last: int, flaw: Flaw) -> None:
        self.flaws += [(None, n, flaw) for n in range(first, min(last + 1, MOST_COLUMNS))]


Values = dict[str, list[list[object]]]
"""The rows of each visible sheet, by its name."""


class Allowance:
    """The rows and cells that a workbook may still take. Past that, it is too large."""

    def __init__(self, rows: int, cells: int) -> None:
        self._rows, self._cells = rows, cells

    def check(self, height: int, width: int) -> None:
        if height > self._rows or height * width > self._cells:
            raise MemoryError

    def take(self, height: int, width: int) -> None:
        self.check(height, width)
        self._cells -= height * width

    def grid(self, cells: dict[tuple[int, int], object]) -> list[list[object]]:
        height, width = (max((place[n] + 1 for place in cells), default=0) for n in (0, 1))
        self.take(height, width)
        return [[cells.get((row, n), "") for n in range(width)] for row in range(height)]


def attributes(element: Element) -> dict[str, str]:
    """Give an element's attributes without their namespaces."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}
