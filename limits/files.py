"""The file of a member's limits: a column for each pool, or a row for each limit."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from setfx.core.imports import vocabulary
from setfx.core.imports.columns import Amount, Column
from setfx.core.imports.kinds import Kind
from setfx.core.imports.pipeline import read_file, records_of
from setfx.core.imports.reading import Record
from setfx.core.refusals import BadInput, Fault
from setfx.core.sheets.tables import Header, Row, Table, listed, refuse_if_any, words_of
from setfx.core.words import Message, excerpt
from setfx.core.words import noop as _

POOLS = ("spot", "forward")
TEMPLATE_HEADER = ("Contraparte", "Nombre", "Spot", "Forward")

_WORDS = {
    "spot": listed("spot contado"),
    "forward": listed("forward fwd forwards"),
    "code": listed("codigo code"),
    "pool": listed("pool tipo mercado market producto product"),
    "amount": listed("cupo cupos limite limit monto amount"),
    "party": listed("contraparte counterparty afiliado member entidad"),
}
_FILLER = vocabulary.JOINERS | vocabulary.UNITS | listed("diario daily nuevo new next day")
_KNOWN = _FILLER.union(*_WORDS.values())
_PRODUCTS = (
    _WORDS["spot"]
    | _WORDS["forward"]
    | listed("ndf swap swaps derivados derivatives futuros futures opciones")
)
_CLEARING = listed("clearing camara")
_NOT_A_LIMIT = listed("usado utilizado uso used use disponible available unused anterior previous")
_DASH = (
    "ambiguous_number",
    _("A dash could mean zero or no change. Write 0, or leave the cell empty."),
)
_UNLABELLED_BELOW, _LIKE_PESOS = 10_000, 10**10


@dataclass(frozen=True)
class Grant:
    counterparty: str
    pool: str
    amount: int


class LimitsRead(NamedTuple):
    grants: list[Grant]
    remarks: list[Fault]


class _Limits(Kind):
    unknown_columns = "no amounts"

    def __init__(self, counterparties: Collection[str]) -> None:
        code = partial(_read_code, counterparties)
        limit = partial(Amount, most_scaled=_LIKE_PESOS, if_nothing=_DASH)
        super().__init__(
            Column("party", "Contraparte", reader=code, is_key=True),
            Column("code", reader=code, is_key=True),
            Column("pool", "Mercado", reader=_read_pool),
            *(limit(name, name.title()) for name in POOLS),
            limit("amount", "Cupo"),
            template=TEMPLATE_HEADER,
        )

    def name_of(self, header: Header) -> str | None:
        if not header.words <= _KNOWN or len(_pools_named(header.words)) > 1:
            return None
        return next((name for name, words in _WORDS.items() if header.words & words), None)

    def missing(self, found: Collection[str]) -> list[Column]:
        names = [] if {"code", "party"} & {*found} else ["party"]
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
        """Our own export lists the clearing limit, which only the venue sets."""
        return "pool" in headers and bool(words_of(str(row[headers["pool"]])) & _CLEARING)


def read_limits(data: bytes, counterparties: Collection[str]) -> list[Grant]:
    """An empty cell leaves a limit as it is. Raises a refusal that lists every fault."""
    return read_limits_file(data, counterparties, {}).grants


def read_limits_file(
    data: bytes, counterparties: Collection[str], standing: Mapping[tuple[str, str], int]
) -> LimitsRead:
    """A limit that is already `standing`, by counterparty and pool, is never doubted."""
    reading = read_file(data, _Limits(counterparties))
    table, grants = reading.table, dict[tuple[str, str], Grant]()
    for record in records_of(reading):
        for name, grant in _grants_in(record):
            if grants.setdefault(key := (grant.counterparty, grant.pool), grant) is not grant:
                problem = Message(_("%(code)s is listed twice. Keep one."), code=grant.counterparty)
                record.fault(name, "listed_twice", problem)
            elif standing.get(key) != grant.amount:
                _doubt_its_size(record, name, grant.amount)
    empty = [] if grants else [Fault("no_limits", Message(_("There are no limits in the file.")))]
    refuse_if_any(table.faults or empty, _("The file was refused, and no limit changed."))
    return LimitsRead(list(grants.values()), table.remarks)


def _grants_in(record: Record) -> Iterator[tuple[str, Grant]]:
    for name in (name for name in (*POOLS, "amount") if record.cell(name) != ""):
        pool = record.read("pool") if name == "amount" else name
        code = record.read("code" if "code" in record.reading.headers else "party")
        amount = record.read(name)
        if pool and code and amount is not None:
            yield name, Grant(code, pool, amount)


def _doubt_its_size(record: Record, name: str, amount: int) -> None:
    if 0 < amount < _UNLABELLED_BELOW:
        problem = _("USD %(amount)s is too small for a limit. For millions, put MM in the header.")
        record.fault(name, "wrong_unit", Message(problem, amount=amount))
    elif amount > _LIKE_PESOS:
        remark = _("USD %(amount)s is very large for a limit. Check that it is not in pesos.")
        record.remark(name, Message(remark, amount=amount))


def _pools_named(words: frozenset[str]) -> list[str]:
    return [pool for pool in POOLS if words & _WORDS[pool]]


def _read_pool(text: str) -> str:
    if len(pools := _pools_named(words_of(text))) == 1:
        return pools[0]
    problem = _("“%(text)s” is no pool. Write spot or forward.")
    raise BadInput("unknown_pool", problem, text=excerpt(text))


def _read_code(counterparties: Collection[str], text: str) -> str:
    code = re.split(r" [·-] ", text)[0].upper()
    if code not in counterparties:
        problem = _("“%(text)s” is not the code of another active member.")
        raise BadInput("unknown_member", problem, text=excerpt(text))
    return code
