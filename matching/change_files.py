"""The file of modifications and early terminations: one row for each trade."""

from datetime import date
from typing import NamedTuple

from matching.lifecycle.modifying import Change
from matching.trade_files import MOST_ROWS
from setfx.core.refusals import BadInput
from setfx.core.words import noop as _
from setfx.files.rows.columns import Amount, Choice, Date, Price, Text
from setfx.files.rows.kinds import Kind
from setfx.files.rows.pipeline import read_file, records_of
from setfx.files.rows.reading import Reading, Record

_ACTIONS = {
    **dict.fromkeys(["modificar", "modificacion", "prorroga", "modify", "roll"], "modify"),
    **dict.fromkeys(["terminar", "terminacion", "terminacion anticipada"], "terminate"),
    **dict.fromkeys(["terminate", "termination", "unwind"], "terminate"),
}
CHANGES = Kind(
    Text("code", "Código, code, operacion, trade", most=40, is_required=True),
    Choice("kind", "Acción, action, novedad", choices=_ACTIONS, is_required=True, is_key=True),
    Date("maturity", "Nuevo vencimiento, vencimiento, maturity, new maturity"),
    Price("price", "Precio, nuevo precio, price, new price, tasa, nueva tasa"),
    Amount("amount", "Monto a terminar, monto, amount, amount to terminate"),
    Text("reason", "Motivo, reason, razon", most=500, is_required=True),
)


class ChangeRow(NamedTuple):
    record: Record
    code: str
    change: Change


def read_changes(data: bytes, today: date) -> tuple[Reading, list[ChangeRow]]:
    """Give the reading, with its faults so far, and each sound row."""
    reading = read_file(data, CHANGES, today)
    if len(reading.rows) > MOST_ROWS or not (reading.rows or reading.table.faults):
        raise BadInput("bad_file", _("A file must have from 1 to %(most)s trades."), most=MOST_ROWS)
    sound = ((record, record.values()) for record in records_of(reading))
    return reading, [
        ChangeRow(r, terms.pop("code"), Change(**terms)) for r, terms in sound if terms
    ]
