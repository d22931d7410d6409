"""What a spreadsheet or text file is made of, once read."""

from dataclasses import dataclass
from decimal import Decimal
from enum import Enum

from setfx.core.words import noop as _


class Flaw(Enum):
    """A cell whose stored value is not what its author sees."""

    ERROR = _("The cell holds a spreadsheet error, such as #REF!. Correct it and save again.")
    UNCALCULATED = _(
        "The cell's formula was never calculated. Open the file and save it, or paste values."
    )
    PERCENT = _("The cell is formatted as a percentage. Give it as a plain number.")
    HIDDEN = _("The row is hidden. Show it, or delete it.")


Cell = str | Decimal | Flaw
"""An empty cell is an empty string."""


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[list[Cell]]
    separator: str | None = None
    """For a text file: what this reading of it takes to part the cells."""


def column_name(index: int) -> str:
    """0 is A, and 26 is AA."""
    before, letter = divmod(index, 26)
    return (column_name(before - 1) if before else "") + chr(ord("A") + letter)
