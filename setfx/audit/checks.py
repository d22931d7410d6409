"""Checks the record against its seals, and each record against its history."""

import hashlib
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, timedelta
from itertools import groupby
from typing import Any, NamedTuple

from django.db import ProgrammingError
from django.db.models import OuterRef, Q, QuerySet, Subquery

from setfx.audit import seals
from setfx.audit.models import Event, Seal, SealPart, Tracked
from setfx.core.periods import date_of
from setfx.core.refusals import BadInput
from setfx.core.sql import query
from setfx.core.words import Message
from setfx.core.words import noop as _

Faults = Iterator[Message]
Closings = Mapping[date, int]
_IN_FLIGHT = timedelta(minutes=1)
"""The longest that a row may take between reading the clock and getting its id."""
# Asked for each of some sixty tables, most of which have nothing to check.
_BEFORE_A_STRETCH = """
    SELECT (SELECT at FROM audit_seal ORDER BY number DESC LIMIT 1), coalesce((
        SELECT last_id FROM audit_sealpart WHERE "table" = %s AND seal_id <= %s
        ORDER BY seal_id DESC LIMIT 1), 0)
"""
_PARTS_OF_A_STRETCH = """
    SELECT columns, last_id FROM audit_sealpart
    WHERE "table" = %s AND seal_id > %s AND seal_id <= coalesce(%s, 2147483647) ORDER BY last_id
"""


class Stretch(NamedTuple):
    """Some seals in a row. With no `last`, it runs on through the rows that are not yet sealed."""

    after: int = 0
    last: int | None = None

    def of(self, field: str) -> Q:
        until = Q() if self.last is None else Q(**{f"{field}__lte": self.last})
        return Q(**{f"{field}__gt": self.after}) & until


EVERYTHING = Stretch()


def read_seals(text: str) -> list[tuple[int, str]]:
    """Give the seals in a text, which may be a whole e-mail."""
    found = re.findall(r"\b([0-9]{1,9}):([0-9a-f]{64})\b", re.sub(r"=\r?\n", "", text).lower())
    if not found:
        problem = _("There is no seal in that. One is a number, a colon and 64 characters.")
        raise BadInput("bad_seal", problem, field="seal")
    return list(dict.fromkeys((int(number), digest) for number, digest in found))


def chain(copies: Iterable[tuple[int, str]], stretch: Stretch = EVERYTHING) -> Faults:
    """Check that each seal follows from the one before, and is as the outside copies have it."""
    number, seals_of_it = stretch.after, Seal.objects.filter(stretch.of("number"))
    previous = Seal.objects.filter(number=number).values_list("hash", flat=True).first() or ""
    while chunk := list(seals_of_it.filter(number__gt=number).order_by("number")[:500]):
        parts = defaultdict(list)
        for p in SealPart.objects.filter(seal__in=chunk).iterator(chunk_size=50):
            parts[p.seal_id].append(
                (p.table, p.last_id, p.columns, hashlib.sha256(p.digests).hexdigest())
            )
        for seal in chunk:
            if seal.number != number + 1:
                yield Message(_("Seal %(seal)s is missing."), seal=str(number + 1))
            elif seal.hash != seals.link(previous, seal, parts[seal.number]):
                yield Message(
                    _("Seal %(seal)s does not follow from its contents and the one before."),
                    seal=str(seal.number),
                )
            previous, number = seal.hash, seal.number
    for number, digest in copies:
        if not Seal.objects.filter(number=number, hash=digest).exists():
            problem = _(
                "Seal %(seal)s is not as in your copy: the chain was rewritten or cut short."
            )
            yield Message(problem, seal=str(number))


def table(model: Any, stretch: Stretch = EVERYTHING, closings: Closings | None = None) -> Faults:
    """Check that a table's rows are just those sealed, and that none came later than its date
    allows.
    """
    name, key = model._meta.db_table, model._meta.pk.column
    stamp = getattr(model, "written_at", getattr(model, "written_on", "NULL"))
    # The seals first: one that is made meanwhile must not be seen without its part.
    dates = _Dates(model, closing_seals() if closings is None else closings)
    ((sealed_until, after),) = query(_BEFORE_A_STRETCH, name, stretch.after)
    everything = query(_PARTS_OF_A_STRETCH, name, stretch.after, stretch.last)
    for columns, run in groupby(everything, key=lambda part: part[0]):
        last = max(last_id for _columns, last_id in run)
        rows = seals.entries(model, columns, after, last, stamp)
        try:
            yield from _compare(_parts(name, stretch, after, last), rows, dates, model)
        except ProgrammingError:
            yield Message(_("%(table)s has lost a column that was sealed."), table=name)
        after = last
    if stretch.last is not None:
        return
    for row_id, _entry, stamped in seals.entries(model, key, after, 2**62, stamp):
        yield from dates.check(row_id, stamped, math.inf, sealed_until)
    for (row_id,) in query(f"SELECT {key} FROM {name} WHERE {key} <= 0"):
        yield Message(
            _("%(table)s, row %(row)s: inserted among sealed rows."),
            table=name,
            row=_named(model, row_id),
        )


def _named(model: Any, row_id: int) -> str:
    """Give a row's id, and the code by which people know it, if its model is `known_by` one."""
    if not hasattr(model, "known_by"):
        return str(row_id)
    code = model.objects.filter(pk=row_id).values_list(model.known_by, flat=True).first()
    return f"{row_id} ({code})" if code else str(row_id)


def _parts(table: str, stretch: Stretch, after: int, last: int) -> QuerySet[SealPart]:
    """Give a table's parts between two ids, each with the time of the seal before its own."""
    parts = SealPart.objects.filter(
        stretch.of("seal"), table=table, last_id__range=(after + 1, last)
    )
    before = Seal.objects.filter(number=OuterRef("seal") - 1).values("at")
    return parts.select_related("seal").annotate(sealed_until=Subquery(before)).order_by("last_id")


def _compare(
    parts: Any, rows: Iterator[tuple[int, bytes, Any]], dates: "_Dates", model: Any
) -> Faults:
    row = next(rows, None)
    for part in parts.iterator(chunk_size=50):
        digests = bytes(part.digests)
        sealed = {
            int.from_bytes(digests[n : n + 8], signed=True): digests[n : n + seals.ENTRY]
            for n in range(0, len(digests), seals.ENTRY)
        }
        where = {"table": part.table, "seal": str(part.seal_id), "at": part.seal.at}
        while row and row[0] <= part.last_id:
            row_id, entry, stamped = row
            if row_id not in sealed:
                yield Message(
                    _("%(table)s, row %(row)s: inserted among sealed rows."),
                    row=_named(model, row_id),
                    **where,
                )
            elif (then := sealed.pop(row_id)) != entry and then != seals.entry_with_escapes(
                model, part.columns, row_id
            ):
                yield Message(
                    _("%(table)s, row %(row)s: altered after seal %(seal)s, of %(at)s."),
                    row=_named(model, row_id),
                    **where,
                )
            else:
                yield from dates.check(row_id, stamped, part.seal_id, part.sealed_until)
            row = next(rows, None)
        for row_id in sealed:
            yield Message(
                _("%(table)s, row %(row)s: deleted after seal %(seal)s, of %(at)s."),
                row=_named(model, row_id),
                **where,
            )


class _Dates:
    """A new id alone would pass for a new row, so it must not claim a time already sealed.

    A model's `written_at` column is the time of writing. Its `written_on` column may be earlier,
    as a late step's is, but not on a day that has been closed: a mend made that evening bears its
    true time. A day that was sealed with steps undone is closed by the seal after the last of them.
    """

    def __init__(self, model: Any, closings: Closings) -> None:
        self._model, self._is_prompt = model, hasattr(model, "written_at")
        self._closings = closings

    def check(
        self, row_id: int, stamp: date | datetime | None, seal: float, sealed_until: datetime | None
    ) -> Faults:
        """Check the date of a row that is in a `seal`, given the time of the seal before that."""
        if stamp is None:
            return
        is_late = not isinstance(stamp, datetime) or bool(
            sealed_until and stamp < sealed_until - _IN_FLIGHT
        )
        if not self._is_prompt:
            stamp = date_of(stamp) if isinstance(stamp, datetime) else stamp
            is_late &= seal > self._closings.get(stamp, seal)
        if is_late:
            problem = _("%(table)s, row %(row)s: inserted after its date, %(at)s, had been sealed.")
            yield Message(
                problem, table=self._model._meta.db_table, row=_named(self._model, row_id), at=stamp
            )


def closing_seals() -> Closings:
    """Give, for each day that is closed, the number of the seal that closed it."""
    closing = list(Seal.objects.exclude(closes=None).values_list("closes", "number", "at"))
    unfinished, finished = (_days_of(f"day.{how}") for how in ("sealed_unfinished", "finished"))
    found: dict[Any, int] = {}
    for day, number, at in closing:
        if not (day in unfinished and unfinished[day] <= at):
            found[day] = number
        elif day in finished:
            later = Seal.objects.filter(number__gte=number, at__gte=finished[day]).last()
            found |= {day: later.number} if later else {}
    return found


def _days_of(kind: str) -> dict[date, datetime]:
    """Find when an event of this kind was first logged, by the day that is its subject."""
    logged = Event.objects.filter(kind=kind).values_list("subject", "at")
    return {date.fromisoformat(day): at for day, at in logged}


def against_history(model: type[Tracked]) -> Faults:
    """Check that each record is as its last state has it.

    One statement reads both, so they are in step.
    """
    name, states = model._meta.db_table, model.history.model._meta.db_table
    columns = [field.column for field in model.history.model.tracked_fields]
    now, then = (", ".join(f'{row}."{column}"' for column in columns) for row in ("now", "last"))
    differing = f"""
        SELECT coalesce(now.id, last.id) FROM {name} AS now FULL JOIN (
            SELECT DISTINCT ON (id) * FROM {states} ORDER BY id, history_id DESC
        ) AS last ON last.id = now.id
        WHERE ({now}) IS DISTINCT FROM ({then}) ORDER BY 1
    """
    for (row_id,) in query(differing):
        problem = _("%(table)s, row %(row)s: it is not as its history says.")
        yield Message(problem, table=name, row=_named(model, row_id))
