"""Spoils sound files at random. Each must be read or refused, and none may crash the reader."""

import os
import re
from contextlib import suppress
from random import Random
from xml.sax.saxutils import escape

import pytest

from setfx.core.refusals import Refusal
from setfx.files.rows.columns import Amount, Context, Price, Text
from setfx.files.rows.reading import NO_HEADER
from setfx.files.sheets.cells import NumberFormat, Shown
from setfx.files.sheets.number_formats import SHRINKS, by_format, by_text
from tests.core import test_imports, test_workbooks
from tests.curves import test_quote_files, test_quote_layouts
from tests.curves.workbooks import archive, parts_of
from tests.files import READERS, outcome
from tests.support import CASES

ROUNDS = int(os.environ.get("ROUNDS", 5_000))
PIECES = [
    *";,\t|\n\"'/-()$%#=.: x€²٣\xa0",
    *("  ", "1M", "MM", "000", "9" * 30, "1e999", "NaN", "Total", "Plazo", "Monto", "Compra"),
    *("Bid/Ask", "Unidad", "Estado", "Hora", "31/02/2026", "00/00/0000", "<td>", "<table>"),
]
SOUND = [
    *(path.read_bytes() for path in sorted(CASES.glob("files/*"))),
    *test_quote_files.SAME_QUOTES.values(),
    *test_quote_layouts.SAME.values(),
    *test_workbooks.STRUCK.values(),
    *(test_imports.file(k, **a) for k in READERS for a in test_imports.EIGHT_MILLION[::3]),
]
SOUND = [data.encode() if isinstance(data, str) else data for data in SOUND]
TEXTS = [data for data in SOUND if not data.startswith((b"PK", b"\xd0", b"<"))]
BOOKS = [data for data in SOUND if data not in TEXTS]


def spoilt(data, dice):
    if data.startswith(b"PK"):
        parts = parts_of(data)
        name = dice.choice([n for n in parts if re.search("sheet1|styles|content", n)])
        return archive(parts | {name: spoilt_within_values(parts[name], dice)})
    for _ in range(dice.randint(1, 4)):
        at = dice.randrange(len(data) + 1)
        data = data[:at] + dice.choice(["", *PIECES]).encode() + data[at + dice.randint(0, 6) :]
    return data


def spoilt_within_values(part, dice):
    """Most other changes would only make the XML ill-formed."""
    found = list(re.finditer(rb"(?<=>)[^<>]+(?=<)|(?<=\")[^<>\"=]*(?=\"[ />])", part))
    if not found:
        return part
    value, piece = dice.choice(found), dice.choice([*PIECES, "0", "-1", "1e-320", "1e17"])
    return part[: value.start()] + escape(piece).encode() + part[value.end() :]


@pytest.mark.parametrize(
    ("files", "rounds"), [(TEXTS, ROUNDS), (BOOKS, ROUNDS // 50)], ids=["text", "workbooks"]
)
def test_a_spoilt_file_is_read_or_refused(files, rounds):
    for seed in range(rounds):
        dice = Random(seed)
        data = spoilt(dice.choice(files), dice)
        for kind in READERS:
            try:
                outcome(kind, data)
            except Exception as error:
                raise AssertionError(f"Seed {seed}, as {kind}: {data[:500]!r}") from error


def test_any_number_format_gives_a_figure_or_a_flaw():
    tokens = [*'0#?,.;-%/@"\\_*() E+', "[Red]", "[>=1000]", "[$€-1]", "General", '"MM"', "0.00"]
    for seed in range(ROUNDS * 5):
        dice = Random(seed)
        code = "".join(dice.choices(tokens, k=dice.randint(0, 12)))
        value = dice.choice([0, -0.5, 18.6972603, 8e7, 9.9e17, 1e-9])
        for look in (by_format(code, value), by_text(code, SHRINKS, value)):
            if isinstance(look, NumberFormat):
                for column in (Price("price"), Amount("amount"), Text("text")):
                    with suppress(Refusal):
                        column.read(Shown(repr(value), look), Context(NO_HEADER, 1000))
