"""Reads a file of any kind into plain values."""

import json
from dataclasses import asdict
from datetime import date

from curves.method.evidence import Rules
from curves.method.submission import as_json
from curves.quote_files.reader import read_quotes
from limits.files import read_limits
from matching.trade_files import read_deals
from setfx.core.refusals import Refusal
from setfx.files.sheets.tables import refuse_if_any

DAY = date(2026, 3, 10)


def _trades(data):
    table, deals, _headers = read_deals(data, DAY)
    refuse_if_any(table.faults, "Refused.")
    return [terms | (terms.pop("client") or {}) for terms in map(asdict, deals.values())]


READERS = {
    "quotes": lambda data: as_json(read_quotes(data, Rules(), DAY)),
    "limits": lambda data: list(map(asdict, read_limits(data, {"CEIB", "ROBL", "GUAD", "NOGA"}))),
    "trades": _trades,
}


def outcome(kind, data):
    """Give the rows, or the words of the refusal."""
    try:
        rows = READERS[kind](data.encode() if isinstance(data, str) else data)
    except Refusal as refusal:
        return str(refusal)
    return json.loads(json.dumps(rows, default=str))
