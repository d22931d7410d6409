"""Reads the JSON that the venue exports and takes back: journals and curve evidence."""

import json
from datetime import time
from decimal import Decimal
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationError

from setfx.core.numbers import exact_amount, exact_price
from setfx.core.refusals import BadInput
from setfx.core.words import noop as _


def _price(value: object) -> Decimal:
    try:
        return exact_price(value)
    except BadInput as refusal:
        raise ValueError(str(refusal)) from None


def _amount(value: object) -> int:
    try:
        return exact_amount(value)
    except BadInput as refusal:
        raise ValueError(str(refusal)) from None


def _total(value: object) -> int:
    return value if type(value) is int and value > 0 else _amount(value)


def _local(at: time) -> time:
    if at.tzinfo:
        raise ValueError("give the time in Bogotá, with no zone")
    return at


Price = Annotated[Decimal, BeforeValidator(_price)]
Amount = Annotated[int, BeforeValidator(_amount)]
Total = Annotated[int, BeforeValidator(_total)]
"""A sum of amounts, which can pass the largest amount."""
LocalTime = Annotated[time, AfterValidator(_local)]


class Document(BaseModel):
    model_config = ConfigDict(frozen=True)


D = TypeVar("D", bound=Document)


def decode(data: bytes) -> str:
    """Give text in any of JSON's encodings, with or without the mark that Windows editors add."""
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        raise BadInput("bad_encoding", _("This is not UTF-8 or UTF-16 text.")) from None


def parse_json(text: str) -> Any:
    """Parse JSON, so that no figure ever passes through a binary float."""
    try:
        return json.loads(text, parse_float=Decimal, parse_constant=str)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise BadInput("bad_json", _("This is not valid JSON: %(error)s"), error=error) from None


def validate(kind: type[D], data: object) -> D:
    try:
        return kind.model_validate(data)
    except ValidationError as invalid:
        problems = [
            f"{'.'.join(map(str, error['loc'])) or 'document'}: "
            f"{error['msg'].removeprefix('Value error, ')}"
            for error in invalid.errors()[:10]
        ]
        raise BadInput("bad_document", "%(problems)s", problems="; ".join(problems)) from None
