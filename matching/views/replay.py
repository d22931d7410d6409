"""The market at any past moment, with names and hidden amounts. It is run from the journal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from itertools import islice
from operator import attrgetter
from typing import Any

from django import forms
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from matching.engine import book as engine
from matching.engine.playback import Miss, Playback, Step
from matching.models import JournalEntry, Order, Trade
from matching.models.orders import BookName, Side
from matching.selectors.market import journal_entries, last_line
from matching.selectors.replaying import replayed_to
from matching.views import narration
from matching.views.columns import STAFF_CODE, STATE
from matching.views.narration import order_link, replay_address
from setfx.core import clock
from setfx.core.money import from_cents
from setfx.core.periods import date_of, moment, to_the_second
from setfx.core.refusals import BadInput
from setfx.core.roles import SUPERVISORS
from setfx.core.tables import Badge, Button, Column, Link, Table
from setfx.web.forms import DateTimeField, Form
from setfx.web.views import Page

_DEPTH, _MOST_PAIRS = 100, 30


class WhereForm(Form):
    at = DateTimeField(label=_("Moment"), required=False)
    trade = forms.CharField(label=_("Or a trade's code"), required=False, max_length=10)
    book = forms.ChoiceField(
        label=_("Book"), required=False, choices=[("", _("That of the line")), *BookName.choices]
    )
    line = forms.IntegerField(
        required=False, min_value=1, max_value=2**31, widget=forms.HiddenInput
    )
    suspects = forms.RegexField(r"^[A-Z]{4}(,[A-Z]{4})*$", required=False, widget=forms.HiddenInput)
    date = forms.DateField(required=False, input_formats=["%Y-%m-%d"], widget=forms.HiddenInput)


def _locate(asked: dict[str, Any]) -> JournalEntry:
    """Give the last line that had run by then."""
    at, line, on = asked["at"] or clock.now(), asked["line"], asked["date"]
    if asked["trade"]:
        trade = Trade.objects.filter(code=asked["trade"].upper()).first()
        if trade is None:
            raise BadInput("unknown_trade", _("There is no trade with that code."), field="trade")
        at, line, on = trade.executed_at, trade.journal_seq, trade.day_id
    entries = JournalEntry.objects.select_related("actor").order_by("-seq")
    if line and on:
        entries = entries.filter(day=on, seq__lte=line)
    else:  # a moment that is given to the second takes in all of that second
        end = at.replace(microsecond=at.microsecond or 999_999)
        days = {"day": date_of(at)} if asked["at"] or asked["trade"] else {"day__lte": date_of(at)}
        entries = entries.filter(at__lte=end, **days).order_by("-day", "-seq")
    if entry := entries.first():
        return entry
    raise BadInput("no_journal", _("No session had opened by then on that date."), field="at")


def _play(on: date, last: int, playback: Playback) -> Iterator[Step]:
    for line in journal_entries(on, last).values_list("line", flat=True).iterator():
        yield playback.run(line)


def _misses(misses: Sequence[Miss], on: date, title: object) -> Table:
    columns = [
        Column(_("Resting order"), lambda miss: order_link(miss.maker)),
        Column(_("Incoming order"), lambda miss: order_link(miss.taker)),
        Column(_("Line"), lambda miss: Link(str(miss.seq), replay_address(on, miss.seq))),
        Column(_("Reason"), narration.why_not),
    ]
    # A drip is met once for each of its peaks.
    once = {(miss.seq, miss.maker, miss.taker, miss.why): miss for miss in misses}
    return Table(columns, list(once.values()), title=title)


def _trades(entry: JournalEntry) -> Table:
    columns = [
        STAFF_CODE,
        Column(_("Buyer"), attrgetter("buyer")),
        Column(_("Seller"), attrgetter("seller")),
        Column(_("Price"), attrgetter("price"), numeric=True),
        Column(_("Amount (USD)"), attrgetter("amount"), numeric=True),
        STATE,
    ]
    made = Trade.objects.with_state().filter(day=entry.day_id, journal_seq=entry.seq).order_by("id")
    return Table(columns, made.select_related("buyer", "seller"), title=_("Trades that it made"))


def _order_columns(touched: Sequence[engine.Order], suspects: Sequence[str]) -> list[Column]:
    def note(order: engine.Order) -> object:
        if order in touched:
            return Badge(_("This line"), "warn")
        if order.account.code in suspects:
            return Badge(_("Under review"), "warn")
        return _("All or none") if order.all_or_none else ""

    return [
        Column(_("Order"), order_link),
        Column(_("Price"), lambda order: from_cents(order.price), numeric=True),
        Column(_("Shown"), attrgetter("visible"), numeric=True),
        Column(_("Hidden"), lambda order: order.remaining - order.visible or None, numeric=True),
        Column(_("Note"), note),
    ]


def _under_review(sides: Sequence[engine.Side], step: Step, suspects: Sequence[str]) -> Table:
    """List the suspects' orders above the book, where a deep one would be out of sight."""
    places = {id(order): place for side in sides for place, order in enumerate(side, start=1)}
    resting = (order for side in sides for order in side if order not in step.changed)
    orders = [o for o in (*step.changed, *resting) if o.account.code in suspects]
    orders.sort(key=lambda order: (order not in step.changed, -order.remaining))
    first, *rest = _order_columns(step.changed, ())
    columns = [
        first,
        Column(_("Side"), lambda order: (Side.BUY if order.side.buy else Side.SELL).label),
        Column(_("Place in the book"), lambda order: places.get(id(order)), numeric=True),
        *rest,
    ]
    return Table(
        columns, orders[:6], _("They had no order in this book."), _("Orders under review")
    )


class Replay(Page):
    roles = SUPERVISORS
    template_name = "matching/replay.html"
    title = _("Market replay")

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        form, context = WhereForm(request.GET), {}
        try:
            if form.is_valid():
                book, suspects = form.cleaned_data["book"], form.cleaned_data["suspects"]
                entry = _locate(form.cleaned_data)
                if code := form.cleaned_data["trade"]:  # a registered one has no line of its own
                    book = book or Trade.objects.get(code=code.upper()).book or "spot"
                context = self._moment(entry, book, suspects)
                form = WhereForm(initial={"at": entry.at, "book": book, "suspects": suspects})
        except BadInput as refusal:
            form.refuse(refusal)
        return self.render_to_response(self.get_context_data(form=form, **context))

    def _moment(self, entry: JournalEntry, chosen: str, suspects: str) -> dict[str, Any]:
        on = entry.day_id
        playback, step = replayed_to(on, entry.seq)
        own = next((order.side.book.name for order in step.changed), "spot")
        name, exchange = chosen or own, playback.exchange
        books = [exchange.books[name], *(c for c in exchange.calls.values() if c.name == name)]
        crossed = [miss for book in books for miss in islice(playback.crossed(book), _MOST_PAIRS)]
        tables = [
            _trades(entry),
            _misses(step.misses[:_MOST_PAIRS], on, _("Orders that it passed over")),
            _misses(crossed, on, _("Orders that cross, and why they did not trade")),
        ]
        sides, codes = [], suspects.split(",")
        columns, nobody = _order_columns(step.changed, codes), _("Nobody was here.")
        for book in books:
            label = _("Fixed-price call") if book.call else BookName(name).label
            for which, side in ((Side.BUY, book.bids), (Side.SELL, book.offers)):
                title = f"{which.label} · {label}"
                sides.append(Table(columns, list(islice(side, _DEPTH)), nobody, title))
        queues = [side for book in books for side in (book.bids, book.offers)]
        last = last_line(on)

        def to(text: object, seq: int, style: Any = "") -> Button | None:
            seq = max(1, min(last, seq))
            address = replay_address(on, seq, chosen) + f"&suspects={suspects}" * bool(suspects)
            return Button(text, address, style) if seq != entry.seq else None

        made = Trade.objects.filter(day=on, **{"book": chosen} if chosen else {})
        lines = made.exclude(journal_seq=None).values_list("journal_seq", flat=True)
        moves = [
            to(_("Previous trade"), lines.filter(journal_seq__lt=entry.seq).first() or entry.seq),
            to(_("Step back"), entry.seq - 1, "primary"),
            to(_("Step forward"), entry.seq + 1, "primary"),
            to(_("Next trade"), lines.filter(journal_seq__gt=entry.seq).last() or entry.seq),
        ]
        return {
            "entry": entry,
            "last": last,
            "told": narration.line(step.line, entry.refusal, exchange.rules),
            "moves": [move for move in moves if move],
            "tables": [table for table in tables if table.rows],
            "sides": sides,
            "suspects": suspects and _under_review(queues, step, codes),
            "buttons": [Button(_("Export the journal"), f"/api/v1/journals/{on}/")],
        }


@dataclass(frozen=True)
class Turn:
    seq: int
    at: datetime
    told: str
    traded: list[str]
    price: int
    remaining: int
    status: str


class OrderLife(Page):
    roles = SUPERVISORS
    template_name = "web/tables.html"
    title = _("An order's life")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        order = get_object_or_404(Order.objects.select_related("member"), pk=self.kwargs["pk"])
        on, name, playback = order.day_id, str(order.pk), Playback(explain=True)
        turns, misses, known = [], [], None
        for step in _play(on, last_line(on), playback):
            misses += [miss for miss in step.misses if name in {miss.maker.id, miss.taker.id}]
            changed = next((o for o in step.changed if o.id == name), None)
            if changed or name in {step.line.get("id"), step.line.get("order")}:
                known = changed or known
                turns.append(self._turn(step, name, known, on, playback))
        columns = [
            Column(_("Line"), lambda turn: Link(str(turn.seq), replay_address(on, turn.seq))),
            Column(_("Time"), lambda turn: to_the_second(turn.at)),
            Column(_("What happened"), attrgetter("told")),
            Column(_("Traded with"), attrgetter("traded")),
            Column(_("Price"), lambda turn: turn.price and from_cents(turn.price), numeric=True),
            Column(_("Open amount"), attrgetter("remaining"), numeric=True),
            Column(_("State"), lambda turn: Order.Status(turn.status).label),
        ]
        tables = [Table(columns, turns, _("It never reached the engine."))]
        tables += [_misses(misses[:100], on, _("Trades that it missed"))] if misses else []
        record = Button(_("Open the record"), reverse("admin:matching_order_change", args=[name]))
        subject = f"{order} · {order.member} · {on}"
        return super().get_context_data(subject=subject, tables=tables, buttons=[record])

    def _turn(
        self, step: Step, name: str, order: engine.Order | None, on: date, playback: Playback
    ) -> Turn:
        own = [fill for fill in step.fills if name in {fill.maker.id, fill.taker.id}]
        return Turn(
            step.seq,
            moment(on, time.fromisoformat(step.line["at"])),
            narration.line(step.line, step.refusal, playback.exchange.rules),
            [narration.fill(fill, name) for fill in own],
            *((order.price, order.remaining, order.status) if order else (0, 0, "refused")),
        )
