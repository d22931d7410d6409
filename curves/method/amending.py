"""Corrections change a curve's input, never its result: so every version can be recomputed."""

from collections.abc import Sequence
from typing import Any, Literal

from curves.method.evidence import BookedCross, Cross, Evidence, Quote, Trade
from setfx.core.documents import Amount, Document, Price
from setfx.core.refusals import BadInput
from setfx.core.words import noop as _

Part = Literal["quotes", "trades", "booked_crosses"]


class Edit(Document):
    """How one input should stand. It is named by its place in the evidence."""

    part: Part
    index: int
    points: Price | None = None
    excluded: bool = False
    less: Amount | None = None
    """Of a trade or a cross: how much of it was annulled after the publication."""


class Edits(Document):
    changes: tuple[Edit, ...] = ()
    missing_quotes: tuple[Quote, ...] = ()
    missing_trades: tuple[Trade, ...] = ()
    spot: Price | None = None
    credit: dict[str, dict[str, Amount]] | None = None
    """The room of members that the evidence has none for, as it was when the window ended."""


def with_booked(evidence: Evidence, crosses: Sequence[Cross]) -> Evidence:
    if evidence.booked_crosses is not None:
        return evidence
    booked = tuple(BookedCross(**dict(cross)) for cross in crosses)
    return evidence.model_copy(update={"booked_crosses": booked})


def amend(evidence: Evidence, crosses: Sequence[Cross], edits: Edits) -> Evidence:
    before = with_booked(evidence, crosses)
    parts: dict[str, list[Any]] = {
        "quotes": [*before.quotes, *edits.missing_quotes],
        "trades": [*before.trades, *edits.missing_trades],
        "booked_crosses": list(before.booked_crosses or ()),
    }
    for edit in edits.changes:
        if not 0 <= edit.index < len(parts[edit.part]):
            raise BadInput("bad_correction", _("The correction names an input that isn't there."))
        item = parts[edit.part][edit.index]
        original = item.points if item.corrected_from is None else item.corrected_from
        points = item.points if edit.points is None else edit.points
        parts[edit.part][edit.index] = item.model_copy(
            update={
                "points": points,
                "corrected_from": None if points == original else original,
                "excluded": edit.excluded or None,
                **({"less": edit.less} if edit.less else {}),
            }
        )
    changed: dict[str, Any] = {name: tuple(items) for name, items in parts.items()}
    added = {trade.code for trade in edits.missing_trades}
    changed["other_trades"] = tuple(t for t in before.other_trades if t.code not in added)
    changed["credit"] = before.credit | {
        grantor: rooms | before.credit.get(grantor, {})
        for grantor, rooms in (edits.credit or {}).items()
    }
    if edits.spot is not None:
        first = before.spot_corrected_from or before.spot
        changed |= {
            "spot": edits.spot,
            "spot_corrected_from": None if first == edits.spot else first,
        }
    after = before.model_copy(update=changed)
    sides = [(q.member, q.tenor, q.side) for q in after.quotes if not q.excluded]
    if len(set(sides)) < len(sides):
        problem = _("That member already has a quote on that side. Correct it, or leave it out.")
        raise BadInput("bad_correction", problem)
    if after == before:
        raise BadInput("no_change", _("The correction changes nothing."))
    return after
