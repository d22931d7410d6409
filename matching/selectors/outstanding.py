"""Tells the limits what is outstanding. An index finds it, so matured forwards cost nothing."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime

from django.db.models import Q, Sum

from limits import providers
from matching.models import Trade, TradeEvent
from matching.models.trades import DERIVATIVES, MEND_CAUSES, TradeQuerySet
from setfx.core.periods import date_of
from setfx.fx.business_days import ONE_DAY
from setfx.members.models import Member


@providers.outstanding.fill
def by_pair(at: datetime, of: Member | None, as_mended: bool = False) -> list[tuple[str, str, int]]:
    own = Trade.objects.filter(Q(buyer=of) | Q(seller=of) if of else Q(), client_name="")
    pairs = own.outstanding(at).values_list("buyer__code", "seller__code")
    totals = Counter[tuple[str, ...]]()
    for *pair, total in pairs.annotate(total=Sum("amount")).order_by():
        totals[tuple(sorted(pair))] += total
    for trade, amount in _mended_since(own, at) if as_mended else ():
        totals[tuple(sorted(trade.parties))] += amount
    return [(first, second, total) for (first, second), total in totals.items()]


def _mended_since(trades: TradeQuerySet, at: datetime) -> Iterator[tuple[Trade, int]]:
    """Give what each later annulment or correction adds to, or takes off, what was outstanding."""
    on = date_of(at)
    # An annulment in time has no cause, which the index leaves out. It comes within a day.
    soon = Q(at__lt=at + ONE_DAY, kind="annulled", cause="")
    later = ~Q(cause="") & Q(cause__in=MEND_CAUSES)
    forwards = trades.filter(product__in=DERIVATIVES)
    mends = TradeEvent.objects.filter(soon | later, at__gte=at, trade__in=forwards)
    for event in mends.select_related("trade__buyer", "trade__seller"):
        trade = then = event.trade
        while then.day_id > on and then.source_id:  # back to the trade that stood that day
            then = Trade.objects.get(pk=then.source_id)
        if then.day_id <= on < then.value_date:
            yield trade, trade.amount if event.kind == TradeEvent.Kind.MADE else -trade.amount
