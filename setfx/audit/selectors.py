"""Reads the history of records as changes, in words."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import islice, takewhile
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery, Value
from django.utils.text import capfirst

from setfx.audit.models import Tracked, tracked_models
from setfx.audit.vocabulary import KINDS
from setfx.core.display import show
from setfx.core.search import search
from setfx.core.tables import label_of
from setfx.core.words import excerpt


@dataclass(frozen=True)
class FieldChange:
    field: str
    label: str
    before: str | None
    after: str

    def __str__(self) -> str:
        """Of two long texts, just the stretch in which they start to differ."""
        texts = [text for text in (self.before, self.after) if text is not None]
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
    model_name: str
    record_id: int
    record: str
    url: str
    reason: str
    fields: list[FieldChange]


def models_by_label() -> dict[str, type[Tracked]]:
    return {model._meta.label_lower: model for model in tracked_models()}


def history_keys(model: str = "", text: str = "", record_id: int | None = None) -> QuerySet[Any]:
    """Names each matching state of any record, newest first. `changes` reads a slice of them."""
    parts = []
    for label, kind in models_by_label().items():
        if model in {"", label}:
            states = search(
                kind.history.all(), ["history_user__username", "history_change_reason"], text
            )
            if record_id is not None:
                states = states.filter(id=record_id)
            parts.append(states.order_by().values_list("history_date", "history_id", Value(label)))
    return parts[0].union(*parts[1:], all=True).order_by("-history_date", "-history_id")


def changes(keys: Iterable[tuple[datetime, int, str]]) -> Iterator[Change]:
    remaining = iter(keys)
    while chunk := list(islice(remaining, 500)):
        wanted = defaultdict(list)
        for _at, state_id, label in chunk:
            wanted[label].append(state_id)
        found = {label: _load(models_by_label()[label], ids) for label, ids in wanted.items()}
        yield from (found[label][state_id] for _at, state_id, label in chunk)


def _load(model: type[Tracked], state_ids: list[int]) -> dict[int, Change]:
    fields = [field for field in model.history.model.tracked_fields if not field.primary_key]
    states = model.history.select_related(
        "history_user", *(field.name for field in fields if field.is_relation)
    )
    earlier = model.history.filter(id=OuterRef("id"), history_id__lt=OuterRef("history_id"))
    previous = Subquery(earlier.order_by("-history_id").values("history_id")[:1])
    after = states.annotate(previous_id=previous).in_bulk(state_ids)
    before = states.in_bulk([state.previous_id for state in after.values() if state.previous_id])
    return {
        state_id: _describe(model, fields, before.get(state.previous_id), state)
        for state_id, state in after.items()
    }


def _in_words(model: type[Tracked], fields: list[Any], state: Any) -> dict[tuple[str, str], object]:
    """A state's values, by field and label. Each entry of a mapping counts as a field."""
    found: dict[tuple[str, str], object] = {}
    for field in fields if state else ():
        value, label = getattr(state, field.name), str(capfirst(field.verbose_name))
        if isinstance(value, dict):
            for key, entry in value.items():
                found[field.name, f"{label}, {key}"] = model.entry_in_words(field.name, entry)
        elif value not in (None, ""):
            found[field.name, label] = label_of(field, value)
    return found


def _describe(model: type[Tracked], fields: list[Any], before: Any, after: Any) -> Change:
    old, new = (_in_words(model, fields, state) for state in (before, after))
    changed = [
        FieldChange(*key, show(old.get(key)) if before else None, show(new.get(key)))
        for key in new | old
        if old.get(key) != new.get(key)
    ]
    record = model(pk=after.id, **{field.name: getattr(after, field.name) for field in fields})
    reason = after.history_change_reason or ""
    return Change(
        at=after.history_date,
        actor=after.history_user.username if after.history_user else None,
        model=model._meta.label_lower,
        model_name=str(capfirst(model._meta.verbose_name)),
        record_id=after.id,
        record=str(record),
        url=record.get_absolute_url(),
        reason=str(KINDS.get(reason, reason)),
        fields=changed,
    )
