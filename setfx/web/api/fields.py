"""Serializer parts: exact numbers, and input that refuses what it doesn't know."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field, inline_serializer
from rest_framework import serializers

from setfx.core.display import show
from setfx.core.money import MAX_AMOUNT
from setfx.core.numbers import exact_amount, exact_price
from setfx.core.refusals import BadInput
from setfx.core.text import LONGEST_REASON, one_line
from setfx.core.words import excerpt


@extend_schema_field({"type": "string", "pattern": r"^-?\d+(\.\d{1,2})?$", "example": "4150.25"})
class PriceField(serializers.Field):
    def to_internal_value(self, data: object) -> Decimal:
        try:
            return exact_price(data)
        except BadInput as refusal:
            raise serializers.ValidationError(show(refusal.message)) from None

    def to_representation(self, value: Decimal | str) -> str:
        return f"{Decimal(value):.2f}"


@extend_schema_field({"type": "integer", "minimum": 0, "maximum": MAX_AMOUNT, "example": 5000000})
class AmountField(serializers.Field):
    def to_internal_value(self, data: object) -> int:
        try:
            return exact_amount(data)
        except BadInput as refusal:
            raise serializers.ValidationError(show(refusal.message)) from None

    def to_representation(self, value: int) -> int:
        return value


class LineField(serializers.CharField):
    """A name, an id or a reason: see `one_line`."""

    def to_internal_value(self, data: Any) -> str:
        try:
            return one_line(super().to_internal_value(data), self.max_length or LONGEST_REASON)
        except BadInput as refusal:
            raise serializers.ValidationError(show(refusal.message)) from None


class ReasonField(LineField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=LONGEST_REASON, allow_blank=True, **kwargs)


class Input(serializers.Serializer):
    # A misspelt condition that was silently dropped could cost real money.
    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := [k for k in data if k not in self.fields]):
            problem = _("There is no such field.")
            raise serializers.ValidationError({excerpt(key): [problem] for key in unknown[:10]})
        return super().to_internal_value(data)


class Reason(Input):
    reason = ReasonField()


class OnDate(serializers.Serializer):
    date = serializers.DateField(default=None, help_text="By default, today.")


def one_page(item: type[serializers.Serializer]) -> serializers.Serializer:
    """Give the schema of a list that always fits in a page."""
    fields = {"results": item(many=True), "next": serializers.URLField(allow_null=True)}
    return inline_serializer(f"{item.__name__.removesuffix('Serializer')}List", fields)
