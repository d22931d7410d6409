"""Filters of a list that take their dates as the venue's forms do."""

from collections.abc import Sequence
from typing import Any

import django_filters
from django.db import models
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from setfx.core.display import on_page
from setfx.core.refusals import backwards_dates
from setfx.web.forms import DateField, DateTimeField, LastMomentField


class _InItsOrder(django_filters.Filter):
    def filter(self, rows: QuerySet[Any], value: Any) -> QuerySet[Any]:
        """Filter, and sort by the date's index.

        Otherwise an old date is reached only past each newer row.
        """
        found = super().filter(rows, value)
        is_range = value and self.lookup_expr != "exact"
        return found.order_by(f"-{self.field_name}", "-pk") if is_range else found


class DateFilter(_InItsOrder, django_filters.DateFilter):
    field_class = DateField


class MomentFilter(_InItsOrder, django_filters.DateTimeFilter):
    field_class = DateTimeField

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.lookup_expr in {"lt", "lte"}:
            self.field_class = LastMomentField


def rows_found(filters: django_filters.FilterSet) -> QuerySet[Any]:
    """Give the rows that the filters keep. A wrong filter keeps none, and its field says why."""
    if filters.is_valid():
        since, until = map(filters.form.cleaned_data.get, ("since", "until"))
        if not (since and until and until < since):
            return filters.qs
        filters.form.add_error("until", on_page(backwards_dates().message))
    return filters.queryset.none()


def filters_on(model: type[models.Model], fields: Sequence[str]) -> Any:
    """Give a choice among each field's values; or, for a date or time, a range."""
    ranges = {}
    for name in fields:
        field = model._meta.get_field(name.partition("__")[0])
        if isinstance(field, models.DateField) or name == "day__date":
            kind = MomentFilter if isinstance(field, models.DateTimeField) else DateFilter
            ranges["since"] = kind(name, "gte", label=_("From"))
            ranges["until"] = kind(name, "lte", label=_("To"))
            fields = tuple(other for other in fields if other != name)
    meta = type("Meta", (), {"model": model, "fields": fields})
    return type("Filters", (django_filters.FilterSet,), {"Meta": meta, **ranges})
