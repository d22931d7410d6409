"""Exact arithmetic. Amounts are whole dollars; prices are `Decimal` pesos or whole centavos."""

from collections.abc import Iterable
from decimal import Decimal

# Far above any real figure, and far below what a database column or a day's sum can hold.
MAX_AMOUNT = 10**12
MAX_PRICE = Decimal("999999.99")


def to_cents(price: Decimal) -> int:
    return int(price.scaleb(2))


def from_cents(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


def is_price(value: Decimal) -> bool:
    """Say whether a figure fits a price or points: bounded, with at most two decimals."""
    return value.is_finite() and value.copy_abs() <= MAX_PRICE and value == round(value, 2)


def divide(numerator: int, denominator: int) -> int:
    """Divide by a positive number, rounding half away from zero."""
    size = (2 * abs(numerator) + denominator) // (2 * denominator)
    return size if numerator >= 0 else -size


def weighted_mean(pairs: Iterable[tuple[Decimal, int]]) -> Decimal:
    """Give the mean of (price, weight) pairs, rounded once."""
    total = weights = 0
    for price, weight in pairs:
        total += to_cents(price) * weight
        weights += weight
    return from_cents(divide(total, weights))


def midpoint(first: Decimal, second: Decimal) -> Decimal:
    return weighted_mean([(first, 1), (second, 1)])


def is_further(price: Decimal, reference: Decimal, percent: Decimal) -> bool:
    return abs(price - reference) * 100 > percent * reference


def percent_away(price: Decimal, reference: Decimal) -> Decimal:
    return from_cents(divide(abs(to_cents(price - reference)) * 10_000, to_cents(reference)))


def is_half_or_twice(price: Decimal, reference: Decimal) -> bool:
    """Say whether a price is so far from another that a digit must have slipped."""
    return not reference / 2 <= price <= reference * 2
