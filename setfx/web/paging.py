"""Pages of a list. Nothing is counted: over years of rows, that would cost more than the page."""

from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

PAGE_SIZE = 50


@dataclass(frozen=True)
class Slice:
    rows: list[Any]
    number: int
    has_next: bool


def page_of(rows: QuerySet[Any] | list[Any], asked: str) -> Slice:
    number = max(1, int(asked[:9])) if asked.isdecimal() else 1
    start = (number - 1) * PAGE_SIZE
    found = list(rows[start : start + PAGE_SIZE + 1])
    return Slice(found[:PAGE_SIZE], number, len(found) > PAGE_SIZE)
