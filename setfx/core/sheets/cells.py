"""What a spreadsheet or text file is made of, once read."""

from dataclasses import dataclass, field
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
    HIDDEN_COLUMN = _("The column is hidden. Show it, or delete it.")
    STRUCK = _("The cell is struck through. Delete it, or remove the line through it.")


Cell = str | Decimal | Flaw
"""An empty cell is an empty string."""


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[list[Cell]]
    separator: str | None = None
    """For a text file: what this reading of it takes to part the cells."""
    lines: list[str] = field(default_factory=list)
    """For text laid out in columns: each row as it was written."""
    spanned: dict[int, dict[int, Cell]] = field(default_factory=dict)
    """By row number and column index, a figure that is merged down from a row above."""


def column_name(index: int) -> str:
    """0 is A, and 26 is AA."""
    before, letter = divmod(index, 26)
    return (column_name(before - 1) if before else "") + chr(ord("A") + letter)
