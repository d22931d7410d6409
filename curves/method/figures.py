"""Figures that are published beside the points, and derived from them."""

from collections.abc import Mapping
from decimal import ROUND_HALF_UP, Decimal

from setfx.core.money import weighted_mean

_LARGEST_RATE = 10**9


def devaluation(spot: Decimal, outright: Decimal, days: int) -> Decimal | None:
    """Give the effective annual rate, (F/S)^(365/days) - 1, in percent."""
    if outright <= 0 or days <= 0:
        return None
    rate = ((outright / spot) ** (Decimal(365) / days) - 1) * 100
    return rate.quantize(Decimal("0.01"), ROUND_HALF_UP) + 0 if rate < _LARGEST_RATE else None


def interpolate(priced: Mapping[int, Decimal], days: int) -> Decimal | None:
    """Interpolate by days between the nearest priced tenors. It never extrapolates."""
    before = max((known for known in priced if known < days), default=None)
    after = min((known for known in priced if known > days), default=None)
    if before is None or after is None:
        return None
    return weighted_mean([(priced[before], after - days), (priced[after], days - before)])
