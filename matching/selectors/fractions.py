"""What has become of a trade's fractions, however often they were split again."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import Any, NamedTuple

from matching.models import Trade, TradeEvent


class AnnulledPart(NamedTuple):
    amount: int
    at: datetime


def generations(original_ids: Iterable[int]) -> Iterator[list[Any]]:
    """Yield these trades' fractions, then the fractions of those, and so on."""
    parents = list(original_ids)
    while parents:
        fractions = list(Trade.objects.with_state().filter(parent__in=parents).order_by("id"))
        yield fractions
        parents = [fraction.pk for fraction in fractions if fraction.state == Trade.State.SPLIT]


def annulled_parts(on: date) -> dict[int, list[AnnulledPart]]:
    """Find the annulled fractions of a day's trades, by the id of the original."""
    split = TradeEvent.objects.filter(kind="split", trade__day=on, trade__parent=None)
    original_of = {pk: pk for pk in split.values_list("trade", flat=True)}
    for fractions in generations(original_of):
        original_of |= {fraction.pk: original_of[fraction.parent_id] for fraction in fractions}
    annulments = TradeEvent.objects.filter(kind="annulled", trade__in=list(original_of))
    parts = defaultdict(list)
    for pk, amount, at in annulments.values_list("trade", "trade__amount", "at"):
        parts[original_of[pk]].append(AnnulledPart(amount, at))
    return dict(parts)


def as_they_stand(trades: Iterable[Trade], on: date) -> list[Trade]:
    """Take annulled fractions off the amounts of a day's trades, and drop those with none left.

    The trades are changed in memory, for counting.
    """
    parts, trades = annulled_parts(on), list(trades)
    for trade in trades:
        trade.amount -= sum(part.amount for part in parts.get(trade.pk, ()))
    return [trade for trade in trades if trade.amount]
