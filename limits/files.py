"""Files of limits: a column for each pool, a row for each limit, or a matrix for each pool."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from limits.matrix_files import (
    LIKE_PESOS,
    limit_column,
    read_code,
    read_matrices,
    says_it_is_transposed,
    words_around,
)
from setfx.core.refusals import BadInput, Fault
from setfx.core.words import Message, excerpt
from setfx.core.words import noop as _
from setfx.files.rows import vocabulary
from setfx.files.rows.columns import Column
from setfx.files.rows.kinds import Kind
from setfx.files.rows.pipeline import read_table, records_of
from setfx.files.rows.reading import Reading, Record
from setfx.files.sheets.reading import read_sheets
from setfx.files.sheets.tables import (
    Header,
    Row,
    Table,
    is_nothing,
    listed,
    refuse_if_any,
    with_its_sheet,
    words_of,
)

POOLS = ("spot", "forward")
TEMPLATE_HEADER = ("Contraparte", "Nombre", "Spot", "Forward")

_WORDS = {
    "grantor": listed("otorga otorgante otorgado grantor granted grants"),
    "spot": listed("spot contado"),
    "forward": listed("forward fwd forwards"),
    "code": listed("codigo code"),
    "pool": listed("pool tipo mercado market producto product"),
    "amount": listed("cupo cupos limite limit monto amount"),
    "party": listed("contraparte counterparty afiliado member entidad"),
}
_FILLER = (
    vocabulary.JOINERS | vocabulary.UNITS | listed("diario daily nuevo new next day por by que")
)
_KNOWN = _FILLER.union(*_WORDS.values())
_PRODUCTS = (
    _WORDS["spot"]
    | _WORDS["forward"]
    | listed("ndf swap swaps derivados derivatives futuros futures opciones")
)
_CLEARING = listed("clearing camara")
_NOT_A_LIMIT = listed("usado utilizado uso used use disponible available unused anterior previous")
_UNLABELLED_BELOW = 10_000


@dataclass(frozen=True)
class Grant:
    counterparty: str
    pool: str
    amount: int
    grantor: str = ""
    """Given only in a file of every member's limits."""


Standing = Mapping[tuple[str, str, str], int]
"""By grantor, counterparty and pool."""


class LimitsRead(NamedTuple):
    grants: list[Grant]
    remarks: list[Fault]


class _Limits(Kind):
    unknown_columns = "no amounts"

    def __init__(self, counterparties: Collection[str], own: str | None = "") -> None:
        """Declare the columns.

        `own` is the member whose file it is, or none if it has every member's limits.
        """
        code, self._own = partial(read_code, counterparties), own
        super().__init__(
            Column("party", "Contraparte", reader=code, is_key=True),
            Column("code", reader=code, is_key=True),
            Column("grantor", "Otorga", reader=partial(read_code, {*counterparties, own or ""})),
            Column("pool", "Mercado", reader=_read_pool),
            *(limit_column(name, name.title()) for name in POOLS),
            limit_column("amount", "Cupo"),
            template=TEMPLATE_HEADER,
        )

    def name_of(self, header: Header) -> str | None:
        if not header.words <= _KNOWN or len(_pools_named(header.words)) > 1:
            return None
        return next((name for name, words in _WORDS.items() if header.words & words), None)

    def missing(self, found: Collection[str]) -> list[Column]:
        names = [] if {"code", "party"} & {*found} else ["party"]
        names += ["grantor"] if self._own is None else []
        if not {*POOLS} & {*found}:
            names += ["pool"] if "amount" in found else ["amount"] if "pool" in found else POOLS
        return [self.columns[name] for name in names if name not in found]

    def arrange(self, table: Table) -> dict[str, Header]:
        found = super().arrange(table)
        for header in table.headers:
            if (
                not self.name_of(header)
                and header.words & _PRODUCTS
                and not header.words & _NOT_A_LIMIT
            ):
                problem = _("It is unclear whether this column holds limits. Rename or remove it.")
                table.fault(table.header_row, header, "unclear_column", Message(problem))
        unread = ["party"] * ("code" in found) + ["pool", "amount"] * bool({*POOLS} & {*found})
        return {name: header for name, header in found.items() if name not in unread}

    def passes_over(self, row: Row, headers: dict[str, Header]) -> bool:
        """Say whether a row is to be skipped.

        Our own export lists the clearing limit, which only the venue sets.
        """
        return "pool" in headers and bool(words_of(str(row[headers["pool"]])) & _CLEARING)


def read_limits(data: bytes, counterparties: Collection[str]) -> list[Grant]:
    """Read a member's file of limits.

    An empty cell leaves a limit as it is. Raises a refusal that lists every fault.
    """
    return read_limits_file(data, counterparties, {}).grants


def read_limits_file(
    data: bytes,
    counterparties: Collection[str],
    standing: Mapping[tuple[str, str], int],
    own: str = "",
) -> LimitsRead:
    """Read a member's own. Of a file that has others' too, only the rows of `own` are taken.

    A limit that is already `standing`, by counterparty and pool, is never doubted.
    """
    known = {(own, *key): amount for key, amount in standing.items()}
    grants, remarks = _read(data, counterparties, known, own)
    return LimitsRead([replace(grant, grantor="") for grant in grants], remarks)


def read_everyones_limits(data: bytes, members: Collection[str], standing: Standing) -> LimitsRead:
    return _read(data, members, standing, None)


def _read(data: bytes, codes: Collection[str], standing: Standing, own: str | None) -> LimitsRead:
    sheets, grants = read_sheets(data), dict[tuple[str, str, str], Grant]()
    matrices = [] if own == "" else read_matrices(sheets, {*codes, *filter(None, [own])})
    readings = matrices or [read_table(sheets, _Limits(codes, own))]
    for reading in readings:
        found = _cells_of(reading, standing, own) if matrices else _rows_of(reading, own)
        for record, name, grant in found:
            key = grant.grantor, grant.counterparty, grant.pool
            if grants.setdefault(key, grant) is not grant:
                problem = Message(_("%(code)s is listed twice. Keep one."), code=grant.counterparty)
                record.fault(name, "listed_twice", problem)
            elif grant.grantor == grant.counterparty:
                record.fault(
                    name, "own_member", Message(_("A member can't be its own counterparty."))
                )
            elif standing.get(key) != grant.amount:
                _doubt_its_size(record, name, grant.amount)
    faults = [
        with_its_sheet(fault, reading.table) if readings[1:] else fault
        for reading in readings
        for fault in reading.table.faults
    ]
    empty = [] if grants else [Fault("no_limits", Message(_("There are no limits in the file.")))]
    refuse_if_any(faults or empty, _("The file was refused, and no limit changed."))
    return LimitsRead(list(grants.values()), [r for each in readings for r in each.table.remarks])


def _rows_of(reading: Reading, own: str | None) -> Iterator[tuple[Record, str, Grant]]:
    for record in records_of(reading):
        grantor = record.read("grantor") if "grantor" in reading.headers else own
        if grantor is None or own not in {None, grantor}:
            continue
        for name in (name for name in (*POOLS, "amount") if record.cell(name) != ""):
            pool = record.read("pool") if name == "amount" else name
            code = record.read("code" if "code" in reading.headers else "party")
            amount = record.read(name)
            if pool and code and amount is not None:
                yield record, name, Grant(code, pool, amount, grantor)


def _cells_of(
    matrix: Reading, standing: Standing, own: str | None
) -> Iterator[tuple[Record, str, Grant]]:
    pools = _pools_named(words_around(matrix))
    if len(pools) != 1:
        problem = _("Name one pool, Spot or Forward, in the matrix's title or its sheet's name.")
        matrix.table.fault(matrix.table.header_row, None, "unknown_pool", Message(problem))
        return
    if says_it_is_transposed(matrix):
        problem = _("This matrix has its grantors across. Turn it, so that each has a row.")
        matrix.table.fault(matrix.table.header_row, None, "transposed", Message(problem))
        return
    for record in records_of(matrix):
        if (grantor := record.read("grantor")) is None or own not in {None, grantor}:
            continue
        for code in (code for code in matrix.headers if code != "grantor"):
            cell, has_one = record.cell(code), standing.get((grantor, code, pools[0]))
            is_diagonal = code == grantor and (cell == 0 or str(cell).lower() in {"x", "0"})
            # Where there is no limit, a dash leaves none whichever it means.
            if not (cell == "" or is_diagonal or (is_nothing(cell) and not has_one)) and (
                (amount := record.read(code)) is not None
            ):
                yield record, code, Grant(code, pools[0], amount, grantor)


def _doubt_its_size(record: Record, name: str, amount: int) -> None:
    if 0 < amount < _UNLABELLED_BELOW:
        problem = _("USD %(amount)s is too small for a limit. For millions, put MM in the header.")
        record.fault(name, "wrong_unit", Message(problem, amount=amount))
    elif amount > LIKE_PESOS:
        remark = _("USD %(amount)s is very large for a limit. Check that it is not in pesos.")
        record.remark(name, Message(remark, amount=amount))


def _pools_named(words: frozenset[str]) -> list[str]:
    return [pool for pool in POOLS if words & _WORDS[pool]]


def _read_pool(text: str) -> str:
    if len(pools := _pools_named(words_of(text))) == 1:
        return pools[0]
    problem = _("“%(text)s” is no pool. Write spot or forward.")
    raise BadInput("unknown_pool", problem, text=excerpt(text))
