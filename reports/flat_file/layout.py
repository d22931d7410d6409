"""The flat file's layout, and records written and read by it. Pure."""

import os
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping
from datetime import date, time
from itertools import pairwise
from pathlib import Path
from typing import IO, Any, Literal

from pydantic import Field as Bounds

from setfx.core.documents import Document, decode, validate
from setfx.core.money import from_cents, to_cents
from setfx.core.refusals import BadInput, Refusal
from setfx.core.words import excerpt
from setfx.core.words import noop as _

ENCODING, LINE_END = "cp1252", b"\r\n"
USUAL = Path(__file__).with_name("layout.toml")
_LENGTHS = {"date": 8, "time": 6, "flags": 1}


class Field(Document):
    position: int = Bounds(ge=1)
    length: int = Bounds(ge=1)
    kind: Literal["text", "number", "price", "date", "time", "flags"]
    source: str

    @property
    def span(self) -> slice:
        """Give the places that it takes. Flags take a second, for the members that want digits."""
        return slice(self.position - 1, self.position - 1 + self.length + (self.kind == "flags"))


class Layout(Document):
    record_length: int = Bounds(ge=1, le=100_000)
    fields: dict[str, Field]

    def write(self, values: Mapping[str, Any], *, digit_flags: bool = False) -> bytes:
        record = bytearray(b" " * self.record_length)
        for name, field in self.fields.items():
            if field.source not in values:
                raise _bad_layout(f"{name}: there is no source “{field.source}”")
            if (value := values[field.source]) is not None:
                written = _written(name, field, value, digit_flags)
                record[field.position - 1 : field.position - 1 + len(written)] = written
        return bytes(record) + LINE_END

    def read(self, file: IO[bytes]) -> Iterator[dict[str, Any]]:
        size = self.record_length + len(LINE_END)
        for number, record in enumerate(iter(lambda: file.read(size), b""), start=1):
            if len(record) != size or not record.endswith(LINE_END):
                problem = _("Record %(number)s is not %(length)s bytes and then CRLF.")
                raise BadInput("bad_record", problem, number=number, length=self.record_length)
            yield {name: _read(number, name, field, record) for name, field in self.fields.items()}


def load(path: Path | None = None) -> Layout:
    path = path or Path(os.environ.get("SETFX_FLAT_FILE_LAYOUT") or USUAL)
    try:
        layout = validate(Layout, tomllib.loads(decode(path.read_bytes())))
    except (OSError, tomllib.TOMLDecodeError, BadInput) as error:
        raise _bad_layout(error) from None
    ordered = sorted(layout.fields.items(), key=lambda item: item[1].position)
    for (name, field), (following, other) in pairwise(ordered):
        if field.span.stop >= other.position:
            raise _bad_layout(f"{name} overlaps {following}")
    for name, field in ordered:
        if field.span.stop > layout.record_length:
            raise _bad_layout(f"{name} runs past the end of the record")
        if field.length != _LENGTHS.get(field.kind, field.length):
            raise _bad_layout(f"{name} must have length {_LENGTHS[field.kind]}")
    return layout


def _bad_layout(problem: object) -> Refusal:
    return Refusal(
        "bad_layout", _("The flat file's layout is wrong: %(problem)s."), problem=problem
    )


def _written(name: str, field: Field, value: Any, digit_flags: bool) -> bytes:
    match field.kind:
        case "flags":
            return f"{value:02}".encode() if digit_flags else bytes([value])
        case "text":
            text = "".join(map(_nearest, unicodedata.normalize("NFC", str(value))))
            if field.source == "counterparty_name":  # a name may be cut short, and nothing else
                text = text[: field.length]
            elif len(text) > field.length:  # an id stored before ids were composed on entry
                text = "".join(map(_nearest, str(value)))
        case "price":
            text = f"{to_cents(value):+0{field.length}}"
        case "number":
            text = f"{value:0{field.length}}"
        case _:
            text = value.strftime("%Y%m%d" if field.kind == "date" else "%H%M%S")
    if len(text) > field.length:
        problem = _(
            "“%(text)s” does not fit in the flat file's field %(name)s, of length %(length)s."
        )
        raise Refusal("does_not_fit", problem, text=str(value), name=name, length=field.length)
    return text.encode(ENCODING)


def _nearest(character: str) -> str:
    """Give the nearest character of Windows-1252, so that no name can shift a field or end a
    record.
    """
    if not character.isprintable():
        return " "
    for candidate in (character, unicodedata.normalize("NFKD", character)[0]):
        if candidate.encode(ENCODING, "ignore"):
            return candidate
    return "?"


def _read(number: int, name: str, field: Field, record: bytes) -> object:
    raw = record[field.span]
    text = raw.decode(ENCODING, "replace").rstrip(" ")
    if not text or field.kind == "text":
        return text or None
    try:
        if field.kind == "flags" and len(text) == 1:
            return raw[0]
        if not text.removeprefix("+").removeprefix("-").isdecimal() or len(text) < field.length:
            raise ValueError(text)
        if field.kind in {"date", "time"}:
            return (date if field.kind == "date" else time).fromisoformat(text)
        return from_cents(int(text)) if field.kind == "price" else int(text)
    except ValueError:
        problem = _("Record %(number)s: “%(text)s” is not valid for %(name)s.")
        raise BadInput(
            "bad_record", problem, number=number, text=excerpt(text), name=name
        ) from None
