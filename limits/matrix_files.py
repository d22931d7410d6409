"""A matrix of limits: grantors down, counterparties across, and one pool to a sheet."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial

from setfx.core.refusals import BadInput
from setfx.core.words import Message, excerpt, fold
from setfx.core.words import noop as _
from setfx.files.rows.columns import Amount, Column
from setfx.files.rows.kinds import REPEATED, Kind
from setfx.files.rows.pipeline import read_table
from setfx.files.rows.reading import Reading
from setfx.files.sheets.cells import Sheet
from setfx.files.sheets.tables import Header, Table, Words, rows_of, table_among, words_of

LIKE_PESOS = 10**10
_DASH = (
    "ambiguous_number",
    _("A dash could mean zero or no change. Write 0, or leave the cell empty."),
)
limit_column = partial(Amount, most_scaled=LIKE_PESOS, if_nothing=_DASH)


_GRANTS, _RECEIVES = r"(?:otorga|grant)\w*", r"(?:recib|receiv|recept|contrapart|counterpart)\w*"
_GRANTORS_LAST = re.compile(rf"{_RECEIVES}(?:$(?<=recibe)|\W*[\\/|]\W*{_GRANTS})")
_GRANTORS_ACROSS = re.compile(
    rf"\b(?:columnas?|columns?)(?:: ?| )(?:quien |que )?{_GRANTS}"
    rf"|\b(?:filas?|rows?)(?:: ?| )(?:quien |que )?{_RECEIVES}"
    rf"|\b{_GRANTS} (?:en|in) (?:las )?column"
)


class _Matrix(Kind):
    unknown_columns = "no amounts"

    def __init__(self, codes: Collection[str]) -> None:
        grantor = Column("grantor", "Otorga", reader=partial(read_code, codes), is_key=True)
        super().__init__(grantor, *(limit_column(code, code) for code in codes))

    def name_of(self, header: Header) -> str | None:
        code = _code_in(header.text)
        return code if header.index and code in self.columns else None

    def is_header(self, headers: list[Header]) -> bool:
        """Say whether a row is a matrix's header.

        A row of grantors and counterparties has figures too, which a header lacks.
        """
        codes = [header for header in headers if self.name_of(header)]
        return len(codes) > 1 and not any(re.match("[0-9]", h.text) for h in headers[1:])

    def arrange(self, table: Table) -> dict[str, Header]:
        found: dict[str, Header] = {}
        for header in table.headers:
            if code := self.name_of(header):
                # A code is no word: MILL says nothing of millions.
                table.headers[header.index] = header = replace(header, words=frozenset())
                if found.setdefault(code, header) is not header:
                    table.fault(table.header_row, header, "unclear_column", Message(REPEATED))
        before = table.headers[: min(header.index for header in found.values())]
        with_codes = (
            h for h in before if any(_code_in(str(r[h])) in self.columns for r in table.rows)
        )
        return {"grantor": next(with_codes, before[-1]), **found}


def read_matrices(sheets: list[Sheet], codes: Collection[str]) -> list[Reading]:
    """Read each sheet that holds a matrix, if any does."""
    kind = _Matrix(codes)
    own = [sheet for sheet in sheets if _holds_one(sheet, kind)]
    if own and own[0].separator:  # the others are readings of the same text
        return [read_table(own[:1], kind)]
    covers = [sheet for sheet in sheets if sheet not in own]
    return [read_table([sheet, *covers], kind) for sheet in own]


def _holds_one(sheet: Sheet, kind: Kind) -> bool:
    table = table_among([sheet], kind.is_header)
    if table is None:
        return False
    header = next(row for row in rows_of(sheet) if row.number == table.header_row)
    return all(isinstance(cell, str) for cell in header.cells[1:])


def words_around(matrix: Reading) -> Words:
    """Give the words of its sheet's name, its titles and its corner."""
    table = matrix.table
    return words_of(table.sheet.replace("_", " ")).union(
        *table.notes, matrix.headers["grantor"].words
    )


def says_it_is_transposed(matrix: Reading) -> bool:
    """Say whether its corner or a title has the grantors across, and not down."""
    corner = fold(matrix.headers["grantor"].text[:200])
    titles = (fold(str(cell)[:200]) for note in matrix.table.above for cell in note.cells[:50])
    return bool(_GRANTORS_LAST.match(corner)) or any(map(_GRANTORS_ACROSS.search, titles))


def _code_in(text: str) -> str:
    return re.split(r" [·-] ", text)[0].upper()


def read_code(counterparties: Collection[str], text: str) -> str:
    code = _code_in(text)
    if code not in counterparties:
        problem = _("“%(text)s” is not the code of another active member.")
        raise BadInput("unknown_member", problem, text=excerpt(text))
    return code
