"""What has become of a trade, however often it was split, modified or terminated in part."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from itertools import chain, groupby
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Q

from matching.models import Trade, TradeEvent
from matching.models.trades import CHANGE_CAUSES, DERIVATIVES, MEND_CAUSES, TradeQuerySet
from setfx.core import sql
from setfx.core.periods import date_of

_DESCENDANTS = """
    WITH RECURSIVE family (id, depth) AS (
        SELECT unnest(%s::bigint[]), 0
        UNION ALL
        SELECT born.id, depth + 1 FROM family, LATERAL (
            SELECT id FROM matching_trade WHERE parent_id = family.id
            UNION ALL
            SELECT id FROM matching_trade WHERE replaces_id = family.id
                AND (origin = 'remainder' OR %s)
            OFFSET 0  -- so that each is looked up in its index, however the rows were guessed
        ) AS born
    )
    SELECT id, depth FROM family WHERE depth > 0
"""


class AnnulledPart(NamedTuple):
    amount: int
    at: datetime


def descendants(ids: list[int], *, with_corrections: bool) -> dict[int, int]:
    """Give the id of each trade that has come of these, with the number of its generation."""
    return dict(sql.query(_DESCENDANTS, ids, with_corrections) if ids else ())


def generations(original_ids: Iterable[int]) -> Iterator[list[Any]]:
    """Yield these trades' fractions and remainders, then those of those, and so on."""
    if depths := descendants(list(original_ids), with_corrections=False):
        found = Trade.objects.with_state().filter(pk__in=depths).order_by("id")
        in_order = sorted(found, key=lambda trade: depths[trade.pk])
        yield from (list(each) for _depth, each in groupby(in_order, lambda t: depths[t.pk]))


def annulled_parts(on: date) -> dict[int, list[AnnulledPart]]:
    """Find what has left the statistics of a day's trades, by the id of the original.

    That is what was struck out afterwards, and what was modified or terminated on its own day.
    """
    parts, counted = defaultdict(list), set()
    for kin in _kin(Trade.objects.filter(day=on)):
        trade, end = kin.trade, kin.annulment
        if trade.source_id and trade.source_id not in counted:
            continue
        counted.add(trade.pk)
        if end and end.cause in MEND_CAUSES:
            parts[kin.original.pk].append(AnnulledPart(trade.amount, end.at))
        elif end and date_of(end.at) == date_of(kin.original.executed_at):
            if end.cause == TradeEvent.Cause.MODIFICATION:
                counted.remove(trade.pk)  # so its remainder is not taken off a second time
            gone = trade.termination.amount if trade.pk in counted else trade.amount
            parts[kin.original.pk].append(AnnulledPart(gone, end.at))
    return dict(parts)


def struck_parts(trades: TradeQuerySet) -> dict[int, list[AnnulledPart]]:
    """Find the fractions and remainders of these trades that were annulled as mistakes."""
    parts = defaultdict(list)
    for kin in _kin(trades):
        if kin.annulment and kin.annulment.cause in MEND_CAUSES:
            parts[kin.original.pk].append(AnnulledPart(kin.trade.amount, kin.annulment.at))
    return dict(parts)


class _Kin(NamedTuple):
    trade: Trade
    original: Trade
    annulment: TradeEvent | None


def _kin(trades: TradeQuerySet) -> list[_Kin]:
    """List the originals among these that were split or changed, then all that came of them."""
    ended = Q(kind="split") | Q(kind="annulled", cause__in=CHANGE_CAUSES)
    divided = trades.originals().filter(
        Exists(TradeEvent.objects.filter(ended, trade=OuterRef("pk"))), product__in=DERIVATIVES
    )
    family = {trade.pk: (trade, trade) for trade in divided}
    for trade in chain.from_iterable(generations(family)):
        family[trade.pk] = trade, family[trade.source_id][1]
    annulments = TradeEvent.objects.filter(kind="annulled", trade__in=list(family))
    ends = {event.trade_id: event for event in annulments}
    return [_Kin(trade, original, ends.get(pk)) for pk, (trade, original) in family.items()]


def as_they_stand(trades: Iterable[Trade], on: date) -> list[Trade]:
    """Take what has left a day's statistics off its trades' amounts, and drop those with none left.

    The trades are changed in memory, for counting.
    """
    parts, trades = annulled_parts(on), list(trades)
    for trade in trades:
        trade.amount -= sum(part.amount for part in parts.get(trade.pk, ()))
    return [trade for trade in trades if trade.amount]
