"""The columns that a kind of file can declare, and how each reads a cell as its author sees it."""

import re
from collections.abc import Callable, Collection, Container, Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal
from functools import cached_property
from typing import Any, ClassVar

from setfx.core import dates
from setfx.core.money import is_price
from setfx.core.numbers import read_amount, read_price
from setfx.core.refusals import BadInput
from setfx.core.text import one_line
from setfx.core.words import Message, excerpt, fold
from setfx.core.words import noop as _
from setfx.files.rows import vocabulary
from setfx.files.sheets.cells import Shown
from setfx.files.sheets.code_pages import GARBLED
from setfx.files.sheets.tables import Header, is_nothing, scale_of, words_of
from setfx.fx import nits
from setfx.fx.tenors import days_in, read_tenor

Value = str | Decimal

NOT_DOLLARS = _(
    "“%(text)s” gives the amounts in pesos or another currency. Give them in dollars, and write "
    "USD in their header."
)
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]+)?e\+[0-9]{2}", re.IGNORECASE)
_PRICE_LABELS = vocabulary.PESOS | vocabulary.DOLLARS | words_of("col pts ptos puntos points")
_YES = {"si", "s", "yes", "y", "x", "1", "true", "verdadero"}
_NO = {"no", "n", "0", "false", "falso"}
_EXACT_DIGITS = 15
"""A spreadsheet keeps no more of a number."""


@dataclass(frozen=True)
class Context:
    """What the rest of the file says of one cell."""

    header: Header
    scale: int = 1
    order: dates.Order | None = None
    remarks: list[Message] = field(default_factory=list)
    """A column adds here what a preview should say of how it read the cell."""


@dataclass(frozen=True)
class Column:
    name: str
    headers: str = ""
    """What people call it, parted by commas. Templates use the first."""
    _keywords: KW_ONLY
    reader: Callable[[Any], Any] = lambda value: value
    """Turns what the column read into what the kind wants, or raises a refusal."""
    is_required: bool = False
    is_key: bool = False
    """A sound value here shows that a row is one of this kind's, and no note."""
    is_shared: bool = True
    """A figure merged over several cells is that of each."""

    holds: ClassVar[str | None] = None

    @property
    def title(self) -> str:
        return self.headers.partition(",")[0]

    def read(self, cell: Value, context: Context) -> Any:
        return self.reader(self.value(cell, context))

    def value(self, cell: Value, context: Context) -> Any:
        if isinstance(cell, Decimal):
            return cell.text if isinstance(cell, Shown) else f"{cell.normalize():f}"
        return " ".join(cell.split())


@dataclass(frozen=True, kw_only=True)
class Text(Column):
    most: int = 120

    def value(self, cell: Value, context: Context) -> str:
        text = super().value(cell, context)
        is_cut_short = isinstance(cell, Decimal) and cell.adjusted() >= _EXACT_DIGITS
        if is_cut_short or _SCIENTIFIC.fullmatch(text):
            problem = _(
                "“%(text)s” is in scientific notation or was cut short, which hides digits. "
                "Format the column as text, and write it in full."
            )
            raise BadInput("scientific_notation", problem, text=excerpt(text))
        if GARBLED.search(text[:500]):
            problem = _("“%(text)s” has garbled letters. Save the file as xlsx, or as UTF-8.")
            raise BadInput("garbled", problem, text=excerpt(text))
        return one_line(text, self.most)


@dataclass(frozen=True, kw_only=True)
class Nit(Text):
    most: int = 20
    stored: Container[str] = ()

    def value(self, cell: Value, context: Context) -> str:
        return nits.require_check_digit(super().value(cell, context), self.stored)


@dataclass(frozen=True, kw_only=True)
class Choice(Column):
    choices: Mapping[str, str]

    def value(self, cell: Value, context: Context) -> str:
        if (word := _as_a_word(cell)) not in self._by_word:
            problem = _("“%(text)s” is not one of: %(choices)s.")
            choices = ", ".join(self.choices)
            raise BadInput("bad_value", problem, text=excerpt(cell), choices=choices)
        return self._by_word[word]

    @cached_property
    def _by_word(self) -> dict[str, str]:
        return {_as_a_word(name): value for name, value in self.choices.items()}


def _as_a_word(text: object) -> str:
    return fold(str(text).replace("_", " "))


@dataclass(frozen=True, kw_only=True)
class Choices(Choice):
    """Several, parted by commas or the like."""

    def value(self, cell: Value, context: Context) -> list[str]:  # type: ignore[override]
        parts = re.split(r"[,;/|+\n]| y | and ", str(cell)[:500])
        return sorted({Choice.value(self, part.strip(), context) for part in parts if part.strip()})


@dataclass(frozen=True, kw_only=True)
class YesNo(Column):
    def value(self, cell: Value, context: Context) -> bool:
        if (word := fold(super().value(cell, context))) not in _YES | _NO:
            raise BadInput("bad_value", _("“%(text)s” is neither yes nor no."), text=excerpt(cell))
        return word in _YES


@dataclass(frozen=True, kw_only=True)
class Count(Column):
    def value(self, cell: Value, context: Context) -> int:
        if not re.fullmatch("[0-9]{1,4}", text := super().value(cell, context)):
            raise BadInput("bad_value", _("“%(text)s” is not a whole number."), text=excerpt(cell))
        return int(text)


@dataclass(frozen=True, kw_only=True)
class Tenor(Column):
    others: Collection[str] = ()
    """What it takes besides the standard tenors."""

    def value(self, cell: Value, context: Context) -> str:
        text = super().value(cell, context)
        if text.upper() in self.others:
            return text.upper()
        units = context.header.words & words_of("meses months semanas weeks")
        text = f"{text} {min(units)}" if units and text.isdecimal() else text
        tenor = read_tenor(text)
        if days := days_in(text):
            remark = _("%(days)s days are read as the tenor %(tenor)s.")
            context.remarks.append(Message(remark, days=days, tenor=tenor))
        return tenor


@dataclass(frozen=True, kw_only=True)
class Date(Column):
    order: dates.Order | None = None
    """How its publishers write it, for a file whose own dates don't settle that."""

    def value(self, cell: Value, context: Context) -> date:
        return dates.read_date(cell, context.order or self.order)


@dataclass(frozen=True, kw_only=True)
class Moment(Date):
    today: date

    def value(self, cell: Value, context: Context) -> datetime:
        return dates.read_moment(cell, self.today, context.order)


@dataclass(frozen=True, kw_only=True)
class Price(Column):
    holds = _("prices")

    def value(self, cell: Value, context: Context) -> Decimal:
        if not isinstance(cell, Shown):
            return read_price(cell)
        if not words_of(cell.label) <= _PRICE_LABELS or vocabulary.says_other_currency(cell.label):
            problem = _("The cell shows “%(text)s”, which is not in pesos per dollar.")
            raise BadInput("wrong_unit", problem, text=cell.text)
        _note_rounding(cell, is_price(cell.exact), context)
        return read_price(cell.seen)


@dataclass(frozen=True, kw_only=True)
class Amount(Column):
    """Whole dollars, in the unit of the cell, or else of its row, its header or a note."""

    is_shared: bool = False
    most_scaled: int = 10**9
    """Past this, an amount was written in full under a header that counts in larger units."""
    if_nothing: tuple[str, str] = ("no_amount", _("The amount is missing."))
    """The code and the words that refuse an empty cell, or a dash."""

    holds = _("amounts")

    def value(self, cell: Value, context: Context) -> int:
        if is_nothing(cell):
            raise BadInput(*self.if_nothing)
        label = cell.label if isinstance(cell, Shown) else cell if isinstance(cell, str) else ""
        if vocabulary.says_pesos(label) or vocabulary.says_other_currency(label):
            raise BadInput("wrong_unit", NOT_DOLLARS, text=excerpt(getattr(cell, "text", cell)))
        try:
            amount = self._amount(cell, context)
        except BadInput as refusal:
            if context.scale == 1 or refusal.code != "bad_amount":
                raise
            amount = None
        if amount is None or (context.scale > 1 and amount > self.most_scaled):
            problem = _(
                "The file counts in units of %(scale)s, so “%(text)s” can't be what you mean."
            )
            raise BadInput("wrong_unit", problem, scale=context.scale, text=excerpt(cell))
        return amount

    def _amount(self, cell: Value, context: Context) -> int:
        if not isinstance(cell, Shown):
            return read_amount(cell, scale=context.scale)
        own, shrink = scale_of(words_of(cell.label)), cell.look.shrink
        if own == shrink == 1 and words_of(cell.label) - vocabulary.DOLLARS:
            return read_amount(cell.text)  # whose refusal says what is wrong with that unit
        # A format that shows thousands under a header that says so scales once, and not twice.
        scale = next(each for each in (own, context.scale, shrink, 0) if each != 1) or 1
        exact = cell.exact * scale
        if shrink > 1:  # it only abbreviates
            return read_amount(exact.to_integral_value(ROUND_HALF_UP))
        _note_rounding(cell, exact == int(exact), context)
        return read_amount(cell.seen, scale=scale)


def _note_rounding(cell: Shown, could_be_typed: bool, context: Context) -> None:
    """Remark on a figure that is shown rounded.

    A computed figure is what it shows. One that was typed, and shows as another, is unclear.
    """
    if cell.seen == cell.exact:
        return
    figures = {"stored": cell.exact.normalize() + 0, "shown": cell.seen}
    if could_be_typed:
        problem = _("The cell holds %(stored)s, but shows %(shown)s. Show all of its decimals.")
        raise BadInput("hidden_digits", "%(why)s", why=Message(problem, **figures))
    remark = _("%(stored)s is rounded to %(shown)s, as the sheet shows it.")
    context.remarks.append(Message(remark, **figures))
