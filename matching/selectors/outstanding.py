"""Tells the limits what is outstanding. An index finds it, so matured forwards cost nothing."""

from datetime import datetime

from django.db.models import Q, Sum

from limits import providers
from matching.models import Trade
from setfx.members.models import Member


@providers.outstanding.fill
def by_pair(at: datetime, of: Member | None) -> list[tuple[str, str, int]]:
    trades = Trade.objects.outstanding(at).filter(Q(buyer=of) | Q(seller=of) if of else Q())
    pairs = trades.filter(client_name="").values_list("buyer__code", "seller__code")
    return list(pairs.annotate(total=Sum("amount")).order_by())
