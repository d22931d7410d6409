"""Reads the history of records as changes, in words."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from itertools import islice, takewhile
from typing import Any, NamedTuple

from django.apps import apps
from django.contrib.auth import get_user_model
from django.contrib.postgres.search import SearchVectorExact
from django.db.models import CharField, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Cast
from django.utils.text import capfirst
from django.utils.translation import gettext_noop

from setfx.audit.models import COUNTERPARTY, WORDS, Event, Tracked, tracked_models
from setfx.audit.vocabulary import KINDS
from setfx.core.display import show, with_local_dates
from setfx.core.search import Rare, starting_words
from setfx.core.tables import label_of
from setfx.core.words import Message, excerpt, tokens

_GROUPED = re.compile(r"(?<![\d.,])\d{1,3}([.,])\d{3}(\1\d{3})*(?!\d|\1\d)")
"""A figure with its thousands marked, as pages show it. The trail stores it bare."""
_A_MOMENT = re.compile(r"[0-9-]{10}( [0-9:]{8})?")


@dataclass(frozen=True)
class FieldChange:
    field: str
    label: str
    before: str | None
    after: str

    def __str__(self) -> str:
        """Write the change.

        Of two long texts, it gives just the stretch in which they start to differ.
        """
        texts = [text for text in (self.before, self.after) if text is not None]
        texts = [with_local_dates(text) if _A_MOMENT.fullmatch(text) else text for text in texts]
        pairs = zip(self.before or "", self.after, strict=False)
        same = len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))
        skip = same - 20 if same > 60 else 0
        shown = ("…" * bool(skip) + excerpt(text[skip:], 160) for text in texts)
        return f"{self.label}: {' → '.join(shown)}"


@dataclass(frozen=True)
class Change:
    at: datetime
    actor: str | None
    model: str
    record_id: int
    record: str
    reason: str
    fields: list[FieldChange]
    holders: list[str] | None = None


class Told(NamedTuple):
    event: Event
    fields: list[FieldChange]


def who(actor: object, holders: Sequence[str] | None) -> object:
    """Name a user, with anyone else who held the credential that they acted with."""
    if not holders:
        return actor
    return Message(gettext_noop("%(user)s (or %(holders)s)"), user=actor, holders=list(holders))


def in_words(reason: str) -> str:
    """Give a reason from a record's history. Where none was given, its event's kind stands in."""
    return str(KINDS.get(reason, reason))


def models_by_label() -> dict[str, type[Tracked]]:
    return {model._meta.label_lower: model for model in tracked_models()}


def history_keys(model: str = "", record_id: int | None = None) -> QuerySet[Any]:
    """Name each matching state of any record, newest first. `changes` reads a slice of them."""
    events = Event.objects.filter(state_id__isnull=False)
    if model:
        events = events.filter(subject_type=model)
    if record_id is not None:
        events = events.filter(subject_id=record_id)
    return events.values_list("subject_type", "state_id")


def matching(events: QuerySet[Event], text: str) -> QuerySet[Event]:
    """Keep the events that have a word starting with each of these."""
    text = _GROUPED.sub(lambda figure: re.sub("[.,]", "", figure[0]), text)
    found = Rare(SearchVectorExact(WORDS, starting_words(text)))
    return events.filter(found.in_table(Event)) if tokens(text) else events


def concerning(events: QuerySet[Event], code: str) -> QuerySet[Event]:
    """Keep the events of a member, and those that name it as the counterparty."""
    return events.alias(other=COUNTERPARTY).filter(Q(member=code) | Q(other=code))


def with_changes(events: Iterable[Event]) -> Iterator[Told]:
    remaining = iter(events)
    while chunk := list(islice(remaining, 500)):
        found = _load_all([(e.subject_type, e.state_id) for e in chunk if e.state_id])
        for event in chunk:
            change = found.get((event.subject_type, event.state_id or 0))
            yield Told(event, [_with_before(f, event) for f in change.fields] if change else [])


def _with_before(change: FieldChange, event: Event) -> FieldChange:
    """Fill in what a new record replaced.

    A new record has no earlier state, so what it replaces is in its event.
    """
    before = event.details.get("before")
    if change.before is not None or before is None:
        return change
    is_compared = change.field == apps.get_model(event.subject_type).compared
    return replace(change, before=show(Decimal(before))) if is_compared else change


def as_it_stood(model: type[Tracked], at: datetime) -> QuerySet[Any]:
    """Give each record's state at a moment, among those that existed."""
    states = model.history.filter(history_date__lte=at)
    latest = states.order_by("id", "-history_id").distinct("id").values("history_id")
    return model.history.filter(history_id__in=latest)


def changes(keys: Iterable[tuple[str, int]]) -> list[Change]:
    found = _load_all(keys := list(keys))
    return [found[key] for key in keys if key in found]


def _load_all(keys: list[tuple[str, int]]) -> dict[tuple[str, int], Change]:
    wanted = defaultdict(list)
    for label, state_id in keys:
        wanted[label].append(state_id)
    return {
        (label, state_id): change
        for label, ids in wanted.items()
        for state_id, change in _load(models_by_label()[label], ids).items()
    }


def _load(model: type[Tracked], state_ids: list[int]) -> dict[int, Change]:
    history = model.history.order_by()
    fields = {
        field: str(capfirst(field.verbose_name))
        for field in history.model.tracked_fields
        if not field.primary_key
    }
    related = [field for field in fields if field.is_relation]
    # A related record's name may itself come from a relation, as a cut's does. Each join is slow
    # to plan, and no name comes from a user or from what may be missing.
    further = [
        f"{field.name}__{inner.name}"
        for field in related
        for inner in field.related_model._meta.fields
        if inner.is_relation and not inner.null and inner.related_model is not get_user_model()
    ]
    earlier = history.filter(id=OuterRef("id"), history_id__lt=OuterRef("history_id"))
    last = Subquery(earlier.order_by("-history_id").values("history_id")[:1])
    events = Event.objects.filter(
        subject_type=model._meta.label_lower,
        subject_id=Cast(OuterRef("id"), CharField()),
        state_id=OuterRef("pk"),
    )
    held = Subquery(events.order_by().values("holders")[:1])
    found = list(history.filter(pk__in=state_ids).values_list("pk", last, held))
    previous = {state_id: before for state_id, before, _holders in found}
    joined = history.select_related("history_user", *(f.name for f in related), *further)
    states = joined.in_bulk({*previous, *filter(None, previous.values())})
    return {
        state_id: _describe(model, fields, states.get(before), states[state_id], holders)
        for state_id, before, holders in found
    }


def _in_words(
    model: type[Tracked], fields: dict[Any, str], state: Any
) -> dict[tuple[str, str], object]:
    """Give a state's values, by field and label. Each entry of a mapping counts as a field."""
    found: dict[tuple[str, str], object] = {}
    for field in (field for field in fields if state and field.name not in model.untold):
        value, label = getattr(state, field.name), fields[field]
        if isinstance(value, dict):
            for key, entry in value.items():
                found[field.name, f"{label}, {key}"] = model.entry_in_words(field.name, entry)
        elif value not in (None, ""):
            found[field.name, label] = label_of(field, value)
    return found


def _describe(
    model: type[Tracked], fields: dict[Any, str], before: Any, after: Any, holders: list[str] | None
) -> Change:
    old, new = (_in_words(model, fields, state) for state in (before, after))
    changed = [
        FieldChange(*key, show(old.get(key)) if before else None, show(new.get(key)))
        for key in new | old
        if old.get(key) != new.get(key)
    ]
    record = model(**{name: getattr(after, name) for name in ("id", *(f.name for f in fields))})
    reason = after.history_change_reason or ""
    return Change(
        at=after.history_date,
        actor=after.history_user.username if after.history_user else None,
        model=model._meta.label_lower,
        record_id=after.id,
        record=str(record),
        reason=in_words(reason),
        fields=changed,
        holders=holders,
    )
