"""Search in which accents and case don't matter. It needs no extension of PostgreSQL."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from typing import Any

from dateutil.relativedelta import relativedelta
from django.contrib.postgres.expressions import ArraySubquery
from django.contrib.postgres.search import SearchQuery, SearchVectorField
from django.db import models
from django.db.models import Q, QuerySet

from setfx.core.forms import typed_date
from setfx.core.refusals import BadInput
from setfx.core.words import fold, tokens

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
        ids = ArraySubquery(model._base_manager.filter(Q(self)).order_by().values("pk"))
        among = {"template": "%(expressions)s)", "arg_joiner": " = ANY("}
        return Q(models.Func("pk", ids, output_field=models.BooleanField(), **among))


Finder = Callable[[str], Q | None]
"""For a table too large to read through: what a word may mean there, which an index can find."""
Fields = Sequence[str | Finder]


def search(rows: QuerySet[Any], fields: Fields, text: str) -> QuerySet[Any]:
    """Give the rows in which each word is found: within a named field, or by a finder."""
    text = re.sub(r"\b\d\d? [A-Z][a-z]{2} \d{4}\b", lambda found: _as_iso(found[0]), text)
    for word in map(_as_iso, text.split()[:10]):
        tests = (
            Q(**{f"{field}__folded__contains": fold(word)})
            if isinstance(field, str)
            else field(word)
            for field in fields
        )
        found = [t.in_table(rows.model) if isinstance(t, Rare) else t for t in tests if t]
        rows = rows.filter(Q(*found, _connector=Q.OR)) if found else rows.none()
    return rows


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
    return lambda word: Q(**{field: int(word)}) if word.isdecimal() and len(word) < 19 else None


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
