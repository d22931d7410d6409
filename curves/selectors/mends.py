"""What a final curve's input would be, now that some of its day's trades have been mended."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import Q

from curves.method.amending import Edit, Edits, Part, amend, with_booked
from curves.method.compute import compute, cross_before, cross_counts
from curves.method.evidence import BookedCross, Evidence
from curves.method.evidence import Trade as CountedTrade
from curves.models import Publication
from curves.selectors.evidence import as_evidence, if_it_cannot_count, with_trades
from matching.lifecycle.replacement import Mend
from matching.models import Trade
from matching.models.trades import MEND_CAUSES, happened
from matching.selectors.fractions import as_they_stand, struck_parts
from matching.selectors.market import mended_reference_price, reference_price
from setfx.core.periods import date_of, moment


def final_curve(on: date) -> Publication | None:
    return Publication.objects.filter(
        day=on, stage=Publication.Stage.FINAL, is_imported=False
    ).first()


def edits_for_mends(curve: Publication, proposed: Sequence[Mend] = ()) -> Edits | None:
    """Find the correction that has a final curve follow its trades, if it needs one.

    The `proposed` mends count as if they had been made.
    """
    inputs = with_booked(curve.inputs, curve.result.crosses)
    due = moment(curve.day_id, inputs.rules.publication)
    own = [mend for mend in proposed if mend.trade.original.day_id == curve.day_id]
    in_time = with_trades(inputs, due)
    gone = _annulled_since(due, own) + _annulments_missed(inputs, in_time)
    successors = [*_corrected_since(due, own), *(m.successor for m in own if m.successor)]
    listed = {trade.code for trade in inputs.trades}
    added = (_as_counted(t, inputs, due) for t in successors if not t.pk or t.code not in listed)
    edits = Edits(
        changes=(*_trade_edits(curve, gone), *_cross_edits(inputs, gone)),
        missing_trades=(*filter(None, added), *_confirmations_missed(inputs, in_time, gone)),
        spot=_mended_spot(curve, due, proposed),
    )
    return None if edits == Edits() else edits


def as_edited(curve: Publication, edits: Edits | None) -> dict[str, Decimal | None]:
    """Give each tenor's points, and the `spot` leg, as a final curve would have them if edited."""
    inputs = amend(curve.inputs, curve.result.crosses, edits) if edits else curve.inputs
    points = {tenor: point.points for tenor, point in compute(inputs).final.items()}
    return points | {"spot": (edits and edits.spot) or curve.spot}


def _annulled_since(due: datetime, proposed: Sequence[Mend]) -> Counter[str]:
    """Add up, by the code of a trade of that day, how much of it has been annulled since."""
    on, gone = date_of(due), Counter[str]()
    own = Trade.objects.filter(day=on)
    whole = own.originals().filter(happened(kind="annulled", cause__in=MEND_CAUSES, at__gte=due))
    gone.update(dict(whole.values_list("code", "amount")))
    parts = struck_parts(own)
    for pk, code in Trade.objects.filter(pk__in=parts).values_list("pk", "code"):
        gone[code] += sum(part.amount for part in parts[pk] if part.at >= due)
    for mend in proposed:
        gone[mend.trade.original.code] += mend.trade.amount
    return gone


def _annulments_missed(inputs: Evidence, in_time: Evidence) -> Counter[str]:
    """Add up, by code, what was asked to end in time, and was finished after the publication."""
    cutoff, gone = inputs.rules.publication, Counter[str]()

    def left(trade: CountedTrade) -> int:
        whole = trade.model_copy(update={"less": None})
        return 0 if trade.annulled_at else whole.before(cutoff).amount

    counted = {trade.code: left(trade) for trade in inputs.trades}
    for trade in in_time.trades:
        if trade.code in counted:
            gone[trade.code or ""] = counted[trade.code] - left(trade)
    uncorrected = [each.model_copy(update={"booked_crosses": ()}) for each in (inputs, in_time)]
    for index, (cross, booked) in enumerate(_with_their_trades(inputs)):
        before, after = (cross_before(cross, each, cutoff, index).amount for each in uncorrected)
        gone[booked.code] = before - after
    return gone


def _confirmations_missed(
    inputs: Evidence, in_time: Evidence, gone: Counter[str]
) -> Iterator[CountedTrade]:
    """Find the trades that were confirmed in time, and were finished after the publication."""
    judged = {other.code for other in inputs.other_trades if other.reason != "unconfirmed"}
    known = judged | {trade.code for trade in inputs.trades}
    for trade in (trade for trade in in_time.trades if trade.code not in known):
        left = trade.model_copy(update={"less": gone[trade.code or ""] or None})
        if not trade.annulled_at and left.before(inputs.rules.publication).amount:
            yield left


def _with_their_trades(inputs: Evidence) -> Iterator[tuple[BookedCross, Trade]]:
    booked = Trade.objects.filter(day=inputs.date, origin=Trade.Origin.CURVE).order_by("id")
    return zip(inputs.booked_crosses or (), booked, strict=False)


def _trade_edits(curve: Publication, gone: Counter[str]) -> Iterator[Edit]:
    for index, trade in enumerate(curve.inputs.trades):
        less, fate = gone[trade.code or ""], curve.reasons.trades[index]
        if less > (trade.less or 0) and fate in {"used", "below_total"}:
            yield _taking_off(less, "trades", index, trade.amount)


def _cross_edits(inputs: Evidence, gone: Counter[str]) -> Iterator[Edit]:
    cutoff = inputs.rules.publication
    for index, (cross, trade) in enumerate(_with_their_trades(inputs)):
        less = gone[trade.code]
        if less > (cross.less or 0) and cross_counts(cross, inputs, cutoff, index):
            yield _taking_off(less, "booked_crosses", index, cross.amount)


def _taking_off(less: int, part: Part, index: int, whole: int) -> Edit:
    if less >= whole:
        return Edit(part=part, index=index, excluded=True)
    return Edit(part=part, index=index, less=less)


def _corrected_since(due: datetime, proposed: Sequence[Mend]) -> Iterable[Trade]:
    """Find what stands of the trades that corrections have created for that day since."""
    on = date_of(due)
    made = Trade.objects.new_business().filter(day=on, replaces__isnull=False)
    made = made.filter(events__kind="made", events__at__gte=due).order_by("id")
    standing = as_they_stand(made, on)
    for trade in standing:
        trade.amount -= sum(m.trade.amount for m in proposed if m.trade.original.pk == trade.pk)
    return standing


def _as_counted(trade: Any, inputs: Evidence, due: datetime) -> CountedTrade | None:
    """Give a trade as the curve counts it, if it does.

    A correction counts if its deal was confirmed in time, and its right terms qualify.
    """
    trade.confirmed_at = trade.first_version.events.get(kind="made").at
    if not (trade.rules.feeds_the_curve and trade.amount and trade.confirmed_at < due):
        return None
    if not trade.pk:
        trade.code = trade.replaces.code
    if if_it_cannot_count(trade, inputs, reference_price(trade.executed_at)):
        return None
    return as_evidence(trade)


def _mended_spot(curve: Publication, due: datetime, proposed: Sequence[Mend]) -> Decimal | None:
    """Give the right spot leg, if the one published was the price of a trade that is annulled."""
    without = [mend.trade.pk for mend in proposed]
    annulled = Q(pk__in=without) | Q(events__kind="annulled", events__at__gte=due)
    its_source = Trade.objects.filter(
        annulled, day=curve.day_id, book="spot", price=curve.spot or 0, executed_at__lte=due
    )
    right = mended_reference_price(due, without) if its_source.exists() else None
    return None if right == curve.spot else right
