"""Runs journals and curves again, and compares the outcome with what is stored."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef

from curves.method.bands import activity
from curves.method.compute import compute
from curves.models import Publication
from curves.services.importing import PastCurve
from matching.engine import journal
from matching.engine.playback import Playback
from matching.models import JournalEntry, Order, Trade, TradeEvent
from matching.selectors.market import journal_entries, last_line
from setfx.audit.checks import Faults
from setfx.circulars.models import File
from setfx.core.documents import validate
from setfx.core.money import from_cents
from setfx.core.refusals import Refusal
from setfx.core.words import Message
from setfx.core.words import noop as _

_ORDER = (
    "user",
    "credential",
    "member__code",
    "book",
    "side",
    "status",
    "price",
    "remaining",
    "filled",
)


def day_of_trading(on: date) -> Faults:
    last, playback = last_line(on), Playback()
    made: list[tuple[Any, ...]] = []
    orders: dict[str, tuple[Any, ...]] = {}
    entries = journal_entries(on, last).values_list("seq", "line", "refusal", "actor", "credential")
    for seq, line, refusal, *sender in entries.iterator():
        try:
            step = playback.run(line)
        except journal.MalformedLine:
            step = None
        if step is None or (step.seq, step.refusal) != (seq, refusal):
            problem = _("The journal of %(date)s does not replay from line %(line)s on.")
            yield Message(problem, date=on, line=str(playback.seq))
            return
        for f in step.fills:
            buy, sell = f.buy_order, f.sell_order
            terms = from_cents(f.price), f.amount, f.maker.side.book.name, f.cleared
            made.append((seq, buy.id, sell.id, buy.account.code, sell.account.code, *terms))
        for o in step.changed:
            first_sender = orders[o.id][:2] if o.id in orders else sender
            whose = *first_sender, o.account.code, o.side.book.name, "buy" if o.side.buy else "sell"
            orders[o.id] = *whose, o.status, from_cents(o.price), o.remaining, o.filled
    yield from _trades(on, last, Counter(made))
    if JournalEntry.objects.filter(day=on, type="end", seq__lte=last).exists():
        yield from _orders(on, orders)


def _trades(on: date, last: int, made: Counter[tuple[Any, ...]]) -> Faults:
    """Compare the stored trades with those replayed, up to the last line read.

    Trading may be going on.
    """
    on_screen = Trade.objects.filter(day=on, origin__in=[Trade.Origin.SCREEN, Trade.Origin.CALL])
    born_cleared = TradeEvent.objects.filter(trade=OuterRef("pk"), kind="made", cleared=True)
    stored = on_screen.exclude(journal_seq__gt=last).values_list(
        *("code", "journal_seq", "buy_order", "sell_order", "buyer__code", "seller__code"),
        *("price", "amount", "book", Exists(born_cleared)),
    )
    for code, seq, buy, sell, *terms in stored.order_by("id").iterator():
        made[key := (seq, str(buy), str(sell), *terms)] -= 1
        if made[key] < 0:
            problem = _("Trade %(code)s is not what the journal of %(date)s gives.")
            yield Message(problem, code=code, date=on)
    for seq in sorted({key[0] for key in +made}):
        problem = _("Line %(line)s of the journal of %(date)s makes a trade that is not stored.")
        yield Message(problem, line=str(seq), date=on)


def _orders(on: date, replayed: dict[str, tuple[Any, ...]]) -> Faults:
    entered = Order.objects.filter(day=on).exclude(status__in=["refused", "pending"])
    stored = {str(pk): tuple(state) for pk, *state in entered.values_list("pk", *_ORDER)}
    for order in sorted(stored.keys() | replayed.keys()):
        if stored.get(order) != replayed.get(order):
            problem = _("Order %(order)s is not as the journal of %(date)s leaves it.")
            yield Message(problem, order=order, date=on)


def curves_of(on: date) -> Faults:
    for publication in Publication.objects.filter(day=on):
        if publication.is_imported:
            yield from _as_imported(publication)
            continue
        try:
            # As it is stored: a correction's crosses are of a subclass until they are written.
            agrees = compute(publication.inputs).model_dump() == publication.result.model_dump()
            agrees &= publication.inputs.spot in {None, publication.spot}
            agrees &= _is_within_its_bands(publication)
        except Refusal:
            agrees = False
        if not agrees:
            yield Message(_("Curve %(curve)s is not what its evidence gives."), curve=publication)
        elif publication.version == 1 and Counter(_booked(on)) != Counter(
            (c.tenor, c.buyer, c.seller, c.points, c.amount) for c in publication.result.crosses
        ):
            problem = _("The trades booked for curve %(curve)s are not its crosses.")
            yield Message(problem, curve=publication)


def _as_imported(publication: Publication) -> Faults:
    """Check an imported curve.

    It can't be recomputed, but it must be what was brought. The seals hold both.
    """
    brought = validate(PastCurve, publication.evidence)
    stored = publication.day_id, publication.spot, publication.result
    if (brought.date, brought.spot, brought.outcome) != stored:
        yield Message(_("Curve %(curve)s is not what was imported."), curve=publication)


def _is_within_its_bands(publication: Publication) -> bool:
    real, bands = (
        activity(publication.inputs, publication.result, publication.stage),
        publication.activity,
    )
    if publication.bands is None:
        return True
    return real.keys() == bands.keys() and all(
        volume in bands[tenor].volume and count in bands[tenor].trades
        for tenor, (volume, count) in real.items()
    )


def _booked(on: date) -> Iterator[tuple[Any, ...]]:
    crosses = Trade.objects.filter(day=on, origin=Trade.Origin.CURVE)
    yield from crosses.values_list("tenor", "buyer__code", "seller__code", "points", "amount")


def attachments() -> Faults:
    """Check that no circular's attachment was altered.

    A circular's sealed history names each by its hash.
    """
    for file in File.objects.iterator(chunk_size=10):
        if hashlib.sha256(file.content).hexdigest() != file.sha256:
            yield Message(_("The attachment %(hash)s has been altered."), hash=file.sha256)
