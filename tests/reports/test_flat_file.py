"""The bytes are sliced at the published positions here, never through our own layout."""

import csv
import hashlib
import json
from datetime import date

import pytest

from reports.flat_file import layout
from tests.states import kept_fixture
from tests.support import refused, setfx
from tests.venue import MILLION, TODAY

BOTH = ("CEIB", "ROBL")
PUBLISHED = [(66, 2), (125, 3), (1484, 1), (1130, 1), (1273, 1), (482, 10), (912, 8), (1261, 6)]
NO_SPLIT = (b" ", b" ", b" " * 10, b" " * 8, b" " * 6)


def records(answer):
    data = answer.getvalue()
    found = [data[start : start + 1502] for start in range(0, len(data), 1502)]
    assert all(record.index(b"\r\n") == 1500 for record in found)
    return found


def published(record):
    return tuple(record[position - 1 : position - 1 + length] for position, length in PUBLISHED)


@kept_fixture
def day(venue):
    """Every kind of event. Gives the code of the trade that is split."""
    venue.at("09:00")
    cleared = venue.register("CEIB", counterparty="ROBL", amount=5 * MILLION)
    bilateral = venue.register("CEIB", counterparty="ROBL", product="next_day", tenor="T+1")
    venue.ask("annul", cleared, *BOTH)
    venue.ask("clear", bilateral, *BOTH)
    terms = {"product": "ndf", "tenor": "1M", "points": "-1.50", "counterparty": "ROBL"}
    forward = venue.register("CEIB", **terms, executed_at="2026-03-09T15:04:05-05:00")
    venue.ask("split", forward, *BOTH, amounts=[400_000, 600_000])
    return forward


def test_every_kind_of_event_is_where_the_notice_puts_it(venue, day):
    fraction = (b"05", b"902", b"\x00", b" ", b"F", day.encode(), b"20260309", b"150405")
    for code in BOTH:
        found, messages = records(venue.flat_file(code)), venue.feed(code)
        assert list(map(published, found)) == [
            (b"05", b"071", b"\x10", *NO_SPLIT),
            (b"05", b"076", b"\x00", *NO_SPLIT),
            (b"50", b"071", b"\x10", *NO_SPLIT),
            (b"42", b"076", b"\x10", *NO_SPLIT),
            (b"05", b"902", b"\x00", *NO_SPLIT),
            (b"50", b"902", b"\x00", b"F", *NO_SPLIT[1:]),
            fraction,
            fraction,
        ]
        assert [m["seq"] for m in messages] == list(range(1, 9))
        assert [m["clase_mensaje"] for m in messages] == [5, 5, 52, 42, 5, 52, 5, 5]
        assert [m["banderas_transaccion2"] for m in messages] == [16, 0, 16, 16, 0, 0, 0, 0]
        assert [m["code"].encode() for m in messages] == [record[:10] for record in found]
    assert (venue.feed("GUAD"), records(venue.flat_file("GUAD"))) == ([], [])


def test_a_member_can_have_the_flags_as_digits(venue, day):
    venue.api("ceib.backoffice").put("/api/v1/flat-files/format/", {"flags": "digits"})
    assert [record[1483:1485] for record in records(venue.flat_file("CEIB"))[:2]] == [b"16", b"00"]
    assert records(venue.flat_file("ROBL"))[0][1483:1485] == b"\x10 "


def test_a_sealed_file_never_changes(venue, day):
    before = venue.flat_file("CEIB")
    content = before.getvalue()
    venue.at("17:15")
    venue.catch_up()
    venue.api("ceib.backoffice").put("/api/v1/flat-files/format/", {"flags": "digits"})
    sealed = venue.flat_file("CEIB")
    assert (before["X-Sealed"], sealed["X-Sealed"], sealed.getvalue()) == ("false", "true", content)
    assert sealed["X-SHA256"] == hashlib.sha256(content).hexdigest()
    assert venue.flat_file("CEIB", date(2026, 3, 11)).status_code == 404


def test_no_name_shifts_a_field(venue):
    venue.at("09:00")
    venue.register("CEIB", client={"name": "Ñandú €\r\nŐ 株😀" + "ß" * 100, "other_id": "1"})
    (record,) = records(venue.flat_file("CEIB"))
    assert published(record) == (b"05", b"071", b"\x00", *NO_SPLIT)
    assert "Ñandú €  O ??ß".encode("cp1252") in record


@pytest.fixture
def replace_layout(tmp_path, monkeypatch):
    def replace(old, new):
        (tmp_path / "layout.toml").write_text(layout.USUAL.read_text().replace(old, new))
        monkeypatch.setenv("SETFX_FLAT_FILE_LAYOUT", str(tmp_path / "layout.toml"))

    return replace


def test_a_number_that_does_not_fit_is_an_error(venue, day, replace_layout):
    replace_layout("position = 79, length = 13", "position = 79, length = 6")
    answer = venue.flat_file("CEIB").json()
    assert (answer["code"], "Monto" in answer["detail"]) == ("does_not_fit", True)


@pytest.mark.parametrize(
    ("position", "cause"),
    [(67, "Clase_mensaje overlaps Precio"), (1485, "overlaps"), (1491, "past the end")],
)
def test_a_layout_is_checked_when_loaded(replace_layout, position, cause):
    replace_layout("position = 68,", f"position = {position},")
    with refused("bad_layout") as caught:
        layout.load()
    assert cause in str(caught.value)


def test_the_command_reads_a_file_back(venue, day, tmp_path):
    file = tmp_path / "TRANSMO1"
    file.write_bytes(venue.flat_file("CEIB").getvalue())
    last = json.loads(setfx("read-flat-file", file).stdout)[-1]
    assert [last[key] for key in ("Referencia", "Monto", "Puntos")] == [day, 600_000, "-1.50"]
    rows = csv.DictReader(setfx("read-flat-file", file, "--format", "csv").stdout.splitlines())
    assert [(row["Fecha"], row["Puntos"]) for row in rows][-1] == (str(TODAY), "-1.50")

    file.write_bytes(file.read_bytes()[:-3])
    cut = setfx("read-flat-file", file)
    assert (cut.returncode, cut.stdout, "Record 8" in cut.stderr) == (1, "", True)
