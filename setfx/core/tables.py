"""Columns, declared once and used for a list on screen, its export and a record's page."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.text import capfirst

from setfx.core.display import show

Tone = Literal["good", "bad", "warn", "plain"]


@dataclass(frozen=True)
class Badge:
    text: object
    tone: Tone = "plain"


@dataclass(frozen=True)
class Link:
    text: object
    url: str

    def __str__(self) -> str:
        return show(self.text)


@dataclass(frozen=True)
class Anchor:
    """A name that a link can point at."""

    name: str
    text: object = ""

    def __str__(self) -> str:
        return str(self.text or self.name)


@dataclass(frozen=True)
class Meter:
    """A share of a whole, drawn as a bar."""

    part: int
    whole: int

    @property
    def percent(self) -> int:
        return min(100, self.part * 100 // self.whole) if self.whole else 100 * bool(self.part)


@dataclass(frozen=True)
class Countdown:
    until: datetime

    def __str__(self) -> str:
        return show(self.until)


@dataclass(frozen=True)
class Button:
    """Opens a page, or with `post` acts at once."""

    text: object
    url: str
    style: Literal["", "primary", "danger"] = ""
    post: bool = False


@dataclass(frozen=True)
class Column:
    label: object
    read: Callable[[Any], object]
    numeric: bool = False
    field: str = ""
    """The stored field that it shows, if it shows one. The database can then sort by it."""

    def within(self, attribute: str) -> "Column":
        """Give the same column, for rows that hold its record in an attribute."""
        return Column(self.label, lambda row: self.read(getattr(row, attribute)), self.numeric)


Columns = Sequence[str | Column]
"""A string names one of the model's fields."""


class Sort(NamedTuple):
    """The column that a list is sorted by, counting from 1. With 0, it is in its usual order."""

    column: int = 0
    is_descending: bool = False


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Iterable[Any]
    empty: object = ""
    title: object = ""
    buttons: Callable[[Any], Sequence[Button]] | None = None
    sort: "Sort | None" = None
    """Given if its headers are links that sort it."""
    key: Callable[[Any], int | None] | None = None
    """Given if several rows can be chosen. It names each row that can be."""

    @property
    def has_buttons(self) -> bool:
        return self.buttons is not None

    @property
    def has_keys(self) -> bool:
        return self.key is not None


def resolve(model: type[models.Model], columns: Columns) -> list[Column]:
    return [_field_column(model, c) if isinstance(c, str) else c for c in columns]


def label_of(field: Any, value: object) -> object:
    """Give a stored value in words, where its field has choices."""
    if isinstance(field, ArrayField) and isinstance(value, list):
        return [label_of(field.base_field, item) for item in value]
    return dict(field.flatchoices).get(value, value) if field.choices else value


def _field_column(model: type[models.Model], name: str) -> Column:
    field: Any = model._meta.get_field(name)
    stored = attrgetter(name)
    numeric = isinstance(field, models.IntegerField | models.DecimalField)
    label = capfirst(field.verbose_name)
    return Column(label, lambda row: label_of(field, stored(row)), numeric, name)


def worth_showing(columns: Iterable[Column], record: Any) -> list[tuple[object, object]]:
    """Give the labels and values for a record's page: its state first, and nothing empty."""
    states, rest = [], []
    for column in columns:
        value = column.read(record)
        is_unset_flag = value is False and column.field not in {"", "is_active"}
        if isinstance(value, Badge) or column.field in {"status", "state", "stage", "is_active"}:
            states.append((column.label, value))
        elif not (is_unset_flag or value in (None, "", [], ())):
            rest.append((column.label, value))
    return [*states, *rest]
