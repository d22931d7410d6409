"""What a spreadsheet or text file is made of, once read."""

import re
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal
from enum import Enum
from typing import NamedTuple, Self

from setfx.core.words import noop as _


class Flaw(Enum):
    """A cell whose stored value is not what its author sees."""

    ERROR = _("The cell holds a spreadsheet error, such as #REF!. Correct it and save again.")
    NOT_A_NUMBER = _(
        "The cell holds a spreadsheet error, such as #N/D, and not a number or a name. "
        "Correct it and save again."
    )
    UNCALCULATED = _(
        "The cell's formula was never calculated. Open the file and save it, or paste values."
    )
    PERCENT = _("The cell is formatted as a percentage. Give it as a plain number.")
    HIDDEN = _("The row is hidden. Show it, or delete it.")
    HIDDEN_COLUMN = _("The column is hidden. Show it, or delete it.")
    STRUCK = _("The cell is struck through. Delete it, or remove the line through it.")
    INVISIBLE = _("The cell's format hides its figure. Clear the cell, or give it a number format.")
    MERGED = _(
        "One figure is merged over several cells, so it could be that of each or their total. "
        "Give each cell its own."
    )
    RAISED = _("The cell has a raised mark, as for a footnote, that reads as a digit. Remove it.")
    GARBLED = _("The cell has garbled letters. Save the file as xlsx, or as UTF-8.")
    UNREAD_LINE = _("The line can't be read. Write it like 1M 18.60/19.20 x 10MM.")


class Marked(str):
    """Text with a flaw. It stays legible, since it may be a header or a note."""

    flaw: Flaw

    def __new__(cls, text: str, flaw: Flaw) -> Self:
        marked = super().__new__(cls, text)
        marked.flaw = flaw
        return marked


class NumberFormat(NamedTuple):
    """What a number format does to a figure."""

    places: int | None = None
    shrink: int = 1
    """The figure is shown divided by this."""
    before: str = ""
    after: str = ""
    width: int = 0
    """Zeros pad it to this many digits."""


class Shown(Decimal):
    """A stored figure that its format makes look otherwise."""

    look: NumberFormat

    def __new__(cls, value: Decimal | str, look: NumberFormat) -> Self:
        shown = super().__new__(cls, value)
        shown.look = look
        return shown

    @property
    def exact(self) -> Decimal:
        """Give the figure in the unit that it is shown in, before any rounding."""
        return self / self.look.shrink

    @property
    def seen(self) -> Decimal:
        if self.look.places is None:
            return self.exact.normalize() + 0
        return self.exact.quantize(Decimal(1).scaleb(-self.look.places), ROUND_HALF_UP)

    @property
    def label(self) -> str:
        return f"{self.look.before} {self.look.after}".strip()

    @property
    def text(self) -> str:
        return (
            f"{self.look.before}{f'{self.seen:f}'.zfill(self.look.width)}{self.look.after}".strip()
        )


Cell = str | Decimal | Flaw
"""An empty cell is an empty string."""
Origins = list[list[tuple[int, int | None]]]
"""For each cell of a sheet that was rearranged: the row number and column index that it had."""

_ERROR = re.compile(
    r"#[¡¿]?(n/[ad]\b.*|ref!|div/0!|valor!|value!|n[uú]m!|nul[lo]!|name\?|nombre\??|spill!|calc!"
    r"|desbordamiento!|error!)|#{3,}|err:[0-9]{3}",
    re.IGNORECASE,
)
# How programs make a spreadsheet keep text as it is: ="0045", or '-text.
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"|\'([-=+@].*)', re.DOTALL)


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[list[Cell]]
    separator: str | None = None
    """For a text file: what this reading of it takes to part the cells."""
    lines: list[str] = field(default_factory=list)
    """For text laid out in columns: each row as it was written."""
    spanned: dict[int, dict[int, Cell]] = field(default_factory=dict)
    """By row number and column index, a figure that is merged into that cell from another."""
    open_quote: int | None = None
    """The row in which a quote mark opens and swallows other rows."""
    origins: Origins | None = None


def as_cell(text: str) -> Cell:
    """Take a text as a spreadsheet would show it."""
    text = text.strip()
    if text[:1] in {"=", "'"} and (kept := _KEPT_AS_TEXT.fullmatch(text)):
        return (kept[1] or kept[2] or "").strip()
    return Flaw.NOT_A_NUMBER if text[:1] in {"#", "E"} and _ERROR.fullmatch(text) else text


def column_name(index: int) -> str:
    """Name a column as a spreadsheet does: 0 is A, and 26 is AA."""
    before, letter = divmod(index, 26)
    return (column_name(before - 1) if before else "") + chr(ord("A") + letter)
