"""Search in which accents and case don't matter. It needs no extension of PostgreSQL."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from itertools import filterfalse
from typing import Any

from dateutil.relativedelta import relativedelta
from django.contrib.postgres.expressions import ArraySubquery
from django.contrib.postgres.search import SearchQuery, SearchVectorField
from django.db import models
from django.db.models import ExpressionWrapper, Max, Q, QuerySet
from django.db.models.functions import Coalesce

from setfx.core.display import typed_date
from setfx.core.refusals import BadInput
from setfx.core.words import fold, tokens

_LATEST_ROWS = 5_000
_ACCENTED = "".join(c for c in map(chr, range(0xC0, 0x100)) if c.isalpha() and len(fold(c)) == 1)


@models.Field.register_lookup
class Folded(models.Transform):
    """What `fold` does, for Latin-1 letters. Accents typed as marks of their own are dropped."""

    lookup_name = "folded"
    output_field = models.TextField()
    template = (
        f"lower(translate(%(expressions)s::text, "
        f"'{_ACCENTED}\u0301\u0303\u0308', '{fold(_ACCENTED)}'))"
    )


class Words(models.Func):
    """The words of some texts, split as `tokens` splits them, for an index."""

    template = "to_tsvector('simple', regexp_replace(%(expressions)s, '[^[:alnum:]]', ' ', 'g'))"
    arg_joiner = " || ' ' || "
    output_field = SearchVectorField()


class Rare(Q):
    """A test with an index. Left alone, the planner may walk a whole list, hoping for a match."""

    def in_table(self, model: type[models.Model]) -> Q:
        return _among(model._base_manager.filter(Q(self)))


Finder = Callable[[str], Q | None]
"""For a table too large to read through: what a word may mean there, which an index can find."""
Fields = Sequence[str | Finder]


def search(rows: QuerySet[Any], fields: Fields, text: str) -> QuerySet[Any]:
    """Give the rows in which each word is found: within a named field, or by a finder."""
    return _filtered(rows, _meanings(fields, text))


def newest_found(rows: QuerySet[Any], fields: Fields, text: str, most: int) -> list[Any]:
    """Give the newest few that `search` would, quickly even in a table of millions.

    A common word is soon found by reading the latest rows. Any other is left to the indexes.
    """
    if not all(words := _meanings(fields, text)):
        return []
    rows, tests = rows.order_by("-pk"), [*map(_any_of, words)]
    latest = rows.model._base_manager.aggregate(latest=Max("pk"))["latest"] or 0
    with_no_index = Coalesce(ExpressionWrapper(Q(*tests), models.BooleanField()), False)
    recent = list(rows.filter(with_no_index, pk__gt=latest - _LATEST_ROWS)[:most])
    if len(recent) == most or latest <= _LATEST_ROWS:
        return recent
    found = _filtered(rows, words) if sum(map(_is_rare, words)) > 1 else rows.filter(*tests)
    return list(rows.filter(_among(found))[:most])


def _filtered(rows: QuerySet[Any], words: list[list[Q]]) -> QuerySet[Any]:
    if not all(words):
        return rows.none()
    for word in filterfalse(_is_rare, words):
        rows = rows.filter(
            _any_of([t.in_table(rows.model) if isinstance(t, Rare) else t for t in word])
        )
    if rare := [rows.model._base_manager.filter(_any_of(word)) for word in filter(_is_rare, words)]:
        # Testing one word's matches against the list of another's would take their product.
        rows = rows.filter(_among(*rare))
    return rows


def _is_rare(tests: list[Q]) -> bool:
    return all(isinstance(test, Rare) for test in tests)


def _meanings(fields: Fields, text: str) -> list[list[Q]]:
    """List, for each word, the tests of which a row must pass one."""

    def test(field: str | Finder, word: str) -> Q | None:
        return (
            Q((f"{field}__folded__contains", fold(word))) if isinstance(field, str) else field(word)
        )

    text = re.sub(r"\b\d\d? [A-Z][a-z]{2} \d{4}\b", lambda found: _as_iso(found[0]), text)
    words = map(_as_iso, text.split()[:10])
    return [[found for field in fields if (found := test(field, word))] for word in words]


def _any_of(tests: list[Q]) -> Q:
    return Q(*tests, _connector=Q.OR)


def _among(*sets: QuerySet[Any]) -> Q:
    """Make a test for the rows in all of these. It gathers them first, whatever limit follows."""
    first, *others = (rows.order_by().values("pk") for rows in sets)
    ids = ArraySubquery(first.intersection(*others) if others else first)
    among = {"template": "%(expressions)s)", "arg_joiner": " = ANY("}
    return Q(models.Func("pk", ids, output_field=models.BooleanField(), **among))


def _as_iso(word: str) -> str:
    """Let a date be searched for as the page shows it."""
    with suppress(BadInput):
        if re.fullmatch(r"\d\d?(/\d\d?/| \w{3} )\d{4}", word):
            return typed_date(word).isoformat()
    return word


def by_date(field: str) -> Finder:
    """Make a finder for a day or a month, as in 2026-03."""

    def find(word: str) -> Q | None:
        with suppress(ValueError):
            if re.fullmatch(r"\d{4}-\d\d(-\d\d)?", word):
                first = date.fromisoformat(f"{word}-01"[:10])
                last = first if len(word) == 10 else first + relativedelta(day=31)
                return Rare(**{f"{field}__range": (first, last)})
        return None

    return find


def by_number(field: str) -> Finder:
    return lambda word: Rare((field, int(word))) if word.isdecimal() and len(word) < 19 else None


def by_name(model: type[models.Model], name: str, *fields: str) -> Finder:
    """Make a finder for a related record's whole name, such as a username."""

    def find(word: str) -> Q | None:
        named = model._default_manager.filter(**{f"{name}__iexact": word})
        pk = named.values_list("pk", flat=True).first()
        return Q(*((field, pk) for field in fields), _connector=Q.OR) if pk else None

    return find


def starting_words(text: str) -> SearchQuery:
    """Make the query, for an index of `tokens`, of a word that starts with each of these."""
    query = " & ".join(f"{word}:*" for word in tokens(text)[:12])
    return SearchQuery(query, config="simple", search_type="raw")
