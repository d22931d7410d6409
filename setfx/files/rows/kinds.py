"""A kind of file: it declares its columns, and the pipeline does the reading."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import ClassVar, Literal

from setfx.core.words import Message
from setfx.core.words import noop as _
from setfx.files.rows import vocabulary
from setfx.files.rows.columns import Amount, Column, Price
from setfx.files.sheets.cells import Sheet
from setfx.files.sheets.tables import Header, Row, Table, Words, words_of

REPEATED = _("This column says the same as an earlier one. Keep one.")


class Kind:
    """Most kinds need only their columns. The methods are for one with several layouts."""

    unknown_columns: ClassVar[Literal["refused", "remarked", "no amounts", "ignored"]] = "refused"
    """An unknown column might hold a term, which would be lost without a word.

    One that is "remarked" is left out with a remark, unless it holds amounts.
    """
    is_of_one_day: ClassVar[bool] = False
    """A title that gives another date refuses it, unless each row has its own."""
    may_be_json: ClassVar[bool] = False
    """Whether it is also published as a JSON list, with an object for each row."""
    doubt: ClassVar[str] = "not_standing"
    """The code of the fault for a row that is marked as cancelled, or as of another pair."""

    def __init__(self, *columns: Column, template: Sequence[str] = ()) -> None:
        self.columns = {column.name: column for column in columns}
        self.template = list(template or (column.title for column in columns))

    def name_of(self, header: Header) -> str | None:
        """Say which column a header stands for."""
        name = self._names.get(_gist(header.words))
        return name if name and (header.scale == 1 or self._is_amount(name)) else None

    def missing(self, found: Collection[str]) -> list[Column]:
        return [c for c in self.columns.values() if c.is_required and c.name not in found]

    def names_in(self, headers: list[Header]) -> set[str]:
        return {name for header in headers if (name := self.name_of(header))}

    def is_header(self, headers: list[Header]) -> bool:
        return not self.missing(self.names_in(headers))

    def arrange(self, table: Table) -> dict[str, Header]:
        """Give the header of each column that is to be read. With none, no row is read."""
        found: dict[str, Header] = {}
        for header in table.headers:
            if not (name := self.name_of(header)) or found.setdefault(name, header) is header:
                continue
            exact = [each for each in (found[name], header) if self._is_exact(name, each)]
            if len(exact) == 1 and not isinstance(self.columns[name], Amount | Price):
                found[name] = exact[0]  # the other is then an unknown column
            else:
                table.fault(table.header_row, header, "unclear_column", Message(REPEATED))
        return found

    def passes_over(self, row: Row, headers: dict[str, Header]) -> bool:
        """Say whether a row is only there to be looked at. A row of totals always is."""
        return False

    def other_layouts(self, sheets: list[Sheet]) -> Iterator[list[Sheet]]:
        """Give the sheets rearranged in each other way that may bring out a table."""
        yield from ()

    def _is_exact(self, name: str, header: Header) -> bool:
        return _gist(header.words) == _gist(words_of(self.columns[name].title))

    def _is_amount(self, name: str) -> bool:
        return isinstance(self.columns[name], Amount)

    @cached_property
    def _names(self) -> dict[Words, str]:
        return {
            _gist(words_of(header)): column.name
            for column in self.columns.values()
            for header in column.headers.split(",")
        }


def _gist(words: Words) -> Words:
    return words - vocabulary.JOINERS - vocabulary.UNITS
