"""What a page showed travels in its form, so that its act can't apply to anything else."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core import signing
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from setfx.core.display import on_page, show
from setfx.core.providers import Provider
from setfx.core.words import excerpt
from setfx.web.forms import DateField, Form, PriceField, unsign

changes_since: Provider[[Any, int], list[str]] = Provider("the changes to a record")
"""Gives each field that has changed since a version. It is asked only for staff to read."""


@dataclass(frozen=True)
class Shown:
    language: str
    version: int | None
    """Of the record that the page acts on, if that keeps one."""
    fields: dict[str, Any]
    """What its form began with, by field."""
    facts: dict[str, str]
    """Whatever else its act depends on, by label."""

    @classmethod
    def of(cls, record: Any, form: Form, facts: Mapping[object, object]) -> "Shown":
        began_with = {f.name: _plain(f.initial) for f in form.visible_fields() if _has_a_start(f)}
        told = {str(label): on_page(value) for label, value in facts.items()}
        return cls(
            get_language(), record.version if hasattr(record, "history") else None, began_with, told
        )

    def signed(self) -> str:
        return signing.dumps(asdict(self), salt=__name__, compress=True)

    @classmethod
    def read(cls, signed: str) -> "Shown":
        return cls(**unsign(signed, __name__))

    def differences(self, now: "Shown", form: Form) -> Iterator[str]:
        """Say how each value differs now."""
        for name in (name for name in now.fields if self.fields.get(name) != now.fields[name]):
            values = (_in_words(form[name], each.fields.get(name)) for each in (self, now))
            yield f"{form[name].label}: {' → '.join(values)}"
        for label in self.facts | now.facts:
            before, after = (each.facts.get(label, show(None)) for each in (self, now))
            if before != after:
                text = _("%(label)s. Before: %(before)s. Now: %(after)s.")
                yield text % {"label": label, "before": before, "after": after}

    def catch_up(self, form: Form) -> None:
        """Give each field that its user left alone the value that it has now."""
        data: Any = form.data.copy()  # type: ignore[attr-defined]
        for field in (f for f in form.visible_fields() if f.name in self.fields):
            if _is_as_it_began(field, self.fields[field.name]):
                value = field.field.prepare_value(field.initial)
                values = value if isinstance(value, list) else [value]
                data.setlist(field.name, [v for v in values if v not in (None, False)])
        if "version" in form.fields:
            data["version"] = form["version"].initial
        form.data = data


def _has_a_start(field: forms.BoundField) -> bool:
    return field.name in field.form.initial and not isinstance(field.field, forms.FileField)


def _plain(value: object) -> Any:
    return json.loads(json.dumps(value, default=str))


def _is_as_it_began(field: forms.BoundField, began: Any) -> bool:
    with suppress(forms.ValidationError):
        return not field.field.has_changed(began, field.data) or (
            _plain(field.field.clean(field.data)) == began
        )
    return False


def _in_words(field: forms.BoundField, value: Any) -> str:
    labels = {str(key): label for key, label in getattr(field.field, "choices", ())}
    if value and isinstance(field.field, DateField | PriceField):
        value = date.fromisoformat(value) if isinstance(field.field, DateField) else Decimal(value)
    values = value if isinstance(value, list) else [value]
    return excerpt(on_page([labels.get(str(each), each) for each in values if each != ""]), 160)
