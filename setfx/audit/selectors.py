"""Reads the history of records as changes, in words."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery, Value
from django.utils.text import capfirst

from setfx.audit.models import Tracked, tracked_models
from setfx.audit.vocabulary import KINDS
from setfx.core.display import show
from setfx.core.tables import label_of
from setfx.core.views import search


@dataclass(frozen=True)
class FieldChange:
    field: str
    label: str
    before: str | None
    after: str

    def __str__(self) -> str:
        arrow = "" if self.before is None else f"{self.before} → "
        return f"{self.label}: {arrow}{self.after}"


@dataclass(frozen=True)
class Change:
    at: datetime
    actor: str | None
    model: str
    model_name: str
    record_id: int
    record: str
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


def _describe(model: type[Tracked], fields: list[Any], before: Any, after: Any) -> Change:
    def text(state: Any, field: Any) -> str:
        return show(label_of(field, getattr(state, field.name)))

    values = {field.name: getattr(after, field.name) for field in fields}
    changed = [
        FieldChange(
            field.name,
            str(capfirst(field.verbose_name)),
            text(before, field) if before else None,
            text(after, field),
        )
        for field in fields
        if (
            values[field.name] != getattr(before, field.name)
            if before
            else values[field.name] not in (None, "")
        )
    ]
    reason = after.history_change_reason or ""
    return Change(
        at=after.history_date,
        actor=after.history_user.username if after.history_user else None,
        model=model._meta.label_lower,
        model_name=str(capfirst(model._meta.verbose_name)),
        record_id=after.id,
        record=str(model(**values | {model._meta.pk.name: after.id})),
        reason=str(KINDS.get(reason, reason)),
        fields=changed,
    )
