"""Tells circulars whether the venue is past its founding."""

from matching.models import Trade
from setfx.circulars import providers


@providers.has_traded.fill
def _has_traded() -> bool:
    return Trade.objects.made_here().exists()
