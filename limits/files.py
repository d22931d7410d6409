"""Reads a member's limits from a spreadsheet: a column for each pool, or a row for each limit."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from setfx.core.numbers import read_amount
from setfx.core.refusals import BadInput, Fault
from setfx.core.sheets import tables
from setfx.core.sheets.tables import SCALES, Header, Row, Table, is_figure, words_of
from setfx.core.words import Message, excerpt
from setfx.core.words import noop as _

POOLS = ("spot", "forward")
TEMPLATE_HEADER = ("Contraparte", "Nombre", "Spot", "Forward")

_POOL_WORDS = {"spot": words_of("spot contado"), "forward": words_of("forward fwd forwards")}
_CLEARING = words_of("clearing camara")
_CODE = words_of("codigo code")
_PARTY = words_of("contraparte counterparty afiliado member entidad")
_POOL = words_of("pool tipo mercado market producto product")
_AMOUNT = words_of("cupo cupos limite limit monto amount")
_FILLER = words_of(
    "de del la en in usd us dolares diario daily nuevo new next day y and"
) | frozenset(SCALES)
_KNOWN = _CODE | _PARTY | _POOL | _AMOUNT | _FILLER | _POOL_WORDS["spot"] | _POOL_WORDS["forward"]
_NOT_A_LIMIT = words_of(
    "usado utilizado uso used use disponible available unused anterior previous"
)
_UNLABELLED_BELOW = 10_000


@dataclass(frozen=True)
class Grant:
    counterparty: str
    pool: str
    amount: int


def read_limits(data: bytes, counterparties: Collection[str]) -> list[Grant]:
    """An empty cell leaves a limit as it is. Raises a refusal that lists every fault."""
    table = tables.find_table(data, _is_header, ", ".join(TEMPLATE_HEADER))
    columns: dict[str, Header] = {}
    for header in table.headers:
        if (role := _role(header)) and columns.setdefault(role, header) is not header:
            problem = Message(_("This column says the same as an earlier one. Keep one."))
            table.fault(table.header_row, header, "unclear_column", problem)
        elif not role and _pools_named(header.words) and not header.words & _NOT_A_LIMIT:
            problem = Message(
                _("It is unclear whether this column holds limits. Rename or remove it.")
            )
            table.fault(table.header_row, header, "unclear_column", problem)
    grants: dict[tuple[str, str], Grant] = {}
    for row in table.rows:
        for grant, header in _read_row(table, row, columns, counterparties):
            if grants.setdefault((grant.counterparty, grant.pool), grant) is not grant:
                problem = Message(_("%(code)s is listed twice. Keep one."), code=grant.counterparty)
                table.fault(row.number, header, "listed_twice", problem)
    empty = [] if grants else [Fault("no_limits", Message(_("There are no limits in the file.")))]
    tables.refuse_if_any(table.faults or empty, _("The file was refused, and no limit changed."))
    return list(grants.values())


def _pools_named(words: frozenset[str]) -> list[str]:
    return [pool for pool, names in _POOL_WORDS.items() if words & names]


def _role(header: Header) -> str | None:
    if not header.words or not header.words <= _KNOWN:
        return None
    if pools := _pools_named(header.words):
        return pools[0] if len(pools) == 1 else None
    named = (("code", _CODE), ("pool", _POOL), ("amount", _AMOUNT), ("party", _PARTY))
    return next((role for role, words in named if header.words & words), None)


def _is_header(headers: list[Header]) -> bool:
    roles = {_role(header) for header in headers}
    return bool(roles & {"code", "party"} and (roles & set(POOLS) or roles >= {"pool", "amount"}))


def _read_row(
    table: Table, row: Row, columns: dict[str, Header], counterparties: Collection[str]
) -> Iterator[tuple[Grant, Header]]:
    party = columns.get("code") or columns["party"]
    cells: list[tuple[str | None, Header]] = [(p, columns[p]) for p in POOLS if p in columns]
    cells = [cell for cell in cells or [(None, columns["amount"])] if row[cell[1]] != ""]
    is_known = str(row[party]).upper()[:4] in counterparties
    if tables.is_total(row[party]) or not (is_known or any(is_figure(row[h]) for _, h in cells)):
        return
    for pool, header in cells:
        if pool is None and words_of(str(row[columns["pool"]])) & _CLEARING:
            continue  # our own export lists it, and only the venue sets it
        pool = pool or table.read(row, columns["pool"], _read_pool)
        code = table.read(row, party, partial(_read_code, counterparties))
        amount = table.read(row, header, partial(_read_limit, header.scale))
        if pool and code and amount is not None:
            yield Grant(code, pool, amount), header


def _read_pool(cell: str | Decimal) -> str:
    if len(pools := _pools_named(words_of(str(cell)))) == 1:
        return pools[0]
    raise BadInput(
        "unknown_pool", _("“%(text)s” is no pool. Write spot or forward."), text=excerpt(cell)
    )


def _read_code(counterparties: Collection[str], cell: str | Decimal) -> str:
    code = re.split(r" [·-] ", str(cell))[0].upper()
    if code not in counterparties:
        problem = _("“%(text)s” is not the code of another active member.")
        raise BadInput("unknown_member", problem, text=excerpt(cell))
    return code


def _read_limit(scale: int, cell: str | Decimal) -> int:
    if tables.is_nothing(cell):
        problem = _("A dash could mean zero or no change. Write 0, or leave the cell empty.")
        raise BadInput("ambiguous_number", problem)
    amount = read_amount(cell, scale=scale)
    if 0 < amount < _UNLABELLED_BELOW:
        problem = _("USD %(amount)s is too small for a limit. For millions, put MM in the header.")
        raise BadInput("wrong_unit", problem, amount=amount)
    return amount
