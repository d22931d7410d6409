"""Search in which accents and case don't matter. It needs no extension of PostgreSQL."""

from collections.abc import Iterable
from typing import Any

from django.db import models
from django.db.models import Q, QuerySet

from setfx.core.words import fold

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


def search(rows: QuerySet[Any], fields: Iterable[str], text: str) -> QuerySet[Any]:
    for word in fold(text).split()[:10]:
        matches = (Q(**{f"{field}__folded__contains": word}) for field in fields)
        rows = rows.filter(Q(*matches, _connector=Q.OR))
    return rows
