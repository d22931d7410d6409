"""Tells the limits what is outstanding. An index finds it, so matured forwards cost nothing."""

from datetime import datetime
from typing import Any

from django.db.models import Q, Sum
from django.dispatch import receiver

from limits.signals import outstanding_wanted
from matching.models import Trade
from setfx.members.models import Member


@receiver(outstanding_wanted)
def by_pair(at: datetime, of: Member | None, **_signal: Any) -> list[tuple[str, str, int]]:
    trades = Trade.objects.outstanding(at).filter(Q(buyer=of) | Q(seller=of) if of else Q())
    pairs = trades.filter(client_name="").values_list("buyer__code", "seller__code")
    return list(pairs.annotate(total=Sum("amount")).order_by())
